using MathNet.Numerics.Distributions;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Cases;

/// <summary>A poor or surprising result comes with a warning that names its cause, and a sound one with none.</summary>
public class WarningTests
{
    [Theory]
    [InlineData("beta", 60, 0.9999)]
    [InlineData("beta", 1000, 0.9999)]
    [InlineData("beta", 30_000, 1e-12)]
    [InlineData("gamma", 1000, 1e-9)]
    public void One_row_does_not_decide_where_boundary_values_go(string name, int count, double stray)
    {
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, count).Select(i => Binomial.Sample(random, i % 2 == 0 ? 0.15 : 0.85, 12) / 12.0)];

        Mixture fitted = FamilyCase.All[name].Fit([.. rows, stray], 1, new() { NumberOfClusters = 2, Seed = 0 });

        Close.To(fitted.LogDensity([1 / 24.0]), fitted.LogDensity([0]));
        Assert.InRange(Agreement.AdjustedRandIndex([.. Enumerable.Range(0, count).Select(i => i % 2)], fitted.PredictAll(rows)), 0.85, 1);
        Assert.StartsWith(
            $"{rows.Count(value => value == 0 || (value == 1 && name == "beta"))} of the values in column 0",
            Only(fitted, MixtureWarningKind.BoundaryValues)
        );
    }

    [Theory]
    [InlineData("gaussian")]
    [InlineData("poisson")]
    [InlineData("gamma")]
    public void A_column_of_missing_values_is_called_empty(string name)
    {
        FamilyCase family = FamilyCase.All[name];
        double[] rows = family.Truth.Sample(300, new Random(1)).MapRows(2, row => [row[0], double.NaN, row[1]]);
        MixtureWarning warning = Assert.Single(family.Fit(rows, 3, new() { NumberOfClusters = 2, Seed = 0 }).Report.Warnings);
        Assert.Equal(MixtureWarningKind.EmptyColumns, warning.Kind);
        Assert.Contains("missing in column 1 ", warning.Message);
    }

    [Theory]
    [InlineData("gaussian", 1)]
    [InlineData("gaussian", 1e-7)]
    [InlineData("student-t", 1e7)]
    [InlineData("regression", 1)]
    public void A_collinear_column_is_named_with_its_sources(string name, double unit)
    {
        double[] rows = Generate.Blobs(1, 600, 4, 2).MapRows(4, x => [x[0], x[1], unit * x[2], x[0] - (2 * x[2]) + 5, x[3]]);
        Mixture fitted = FamilyCase.All[name].Fit(rows, 5, new() { NumberOfClusters = 2, Seed = 0 });
        Assert.Matches("column 3 .* linear function of columns 0, 2 ", Only(fitted, MixtureWarningKind.CollinearColumn));
        Assert.False(fitted.Warns(MixtureWarningKind.CollapsedCluster));
    }

    [Theory]
    [InlineData(true, 3, 2, null)]
    [InlineData(true, 3, 20, null)]
    [InlineData(true, 3, 2, 10_000)]
    [InlineData(true, 1, 2, null)]
    [InlineData(false, 3, 2, null)]
    [InlineData(false, 3, 20, null)]
    [InlineData(false, 1, 2, null)]
    public void Mini_batches_of_sorted_rows_are_reported(bool sorted, int clusters, int width, int? batchSize)
    {
        double[][] rows = [.. Generate.Groups(1, 20_000, width, 1, 0, 10, 20).Chunk(width)];
        new Random(1).Shuffle(sorted ? [] : rows);
        var options = new TrainingOptions { NumberOfClusters = clusters, Seed = 0, MemoryBudget = 200_000 };
        options.Algorithm = new MiniBatchEm { BatchSize = batchSize };
        Mixture fitted = new GaussianFamily().Fit([.. rows.SelectMany(row => row)], width, options);
        Assert.Equal(sorted, fitted.Warns(MixtureWarningKind.OrderedRows));
    }

    [Theory]
    [InlineData("default", false)]
    [InlineData("default", true)]
    [InlineData("batch", false)]
    [InlineData("mini-batch", false)]
    [InlineData("row-by-row", false)]
    [InlineData("incremental", false)]
    [InlineData("single-pass", false)]
    public void Passes_that_run_out_before_the_tolerance_is_met_are_reported(string algorithm, bool select)
    {
        double[] rows = Generate.Blobs(1, 4000, 2, 3, separation: 1);
        bool Warns(double tolerance) =>
            new GaussianFamily()
                .Fit(
                    rows,
                    2,
                    new()
                    {
                        NumberOfClusters = 3,
                        Selection = select ? new ModelSelection(2, 3) : null,
                        Seed = 0,
                        MemoryBudget = 30_000,
                        MaximumNumberOfPasses = 3,
                        Tolerance = tolerance,
                        Algorithm = Cross.Algorithm(algorithm),
                    }
                )
                .Warns(MixtureWarningKind.NotConverged);
        Assert.Equal((true, false, false), (Warns(1e-14), Warns(0), Warns(1)));
    }

    [Fact]
    public void Collinearity_is_found_beside_an_empty_column_and_not_between_distant_groups()
    {
        double[] rows = Generate.Blobs(1, 600, 2, 1).MapRows(2, x => [x[0], x[1], x[0] + x[1], double.NaN]);
        Assert.True(new GaussianFamily().Fit(rows, 4, new() { NumberOfClusters = 1 }).Warns(MixtureWarningKind.CollinearColumn));
        rows = Generate.Groups(1, 300, 3, 1, 0, 1e7).MapRows(3, x => [x[0], x[1], x[0] > 100 ? x[2] - 1e7 - (5 * (x[0] - 1e7)) : x[2] + (5 * x[0])]);
        Mixture lines = new RegressionFamily().Fit(rows, 3, new() { NumberOfClusters = 2, Seed = 0 });
        Assert.False(lines.Warns(MixtureWarningKind.CollinearColumn));
    }

    [Fact]
    public void The_column_that_has_rows_skipped_is_named()
    {
        double[] rows = Generate.Blobs(1, 100, 3, 1);
        rows[1] = double.NaN;
        Assert.Equal([1], new StudentTFamily().Fit(rows, 3, new() { NumberOfClusters = 1 }).Report.Warnings.Single().Columns);
        rows = rows.MapRows(3, x => [x[0], x[1], double.NaN]);
        Assert.Contains(
            "Every value is missing in column 2",
            Assert.Throws<ArgumentException>(() => new StudentTFamily().Fit(rows, 3, new())).Message);
    }

    [Fact]
    public void Moved_values_are_counted_beyond_the_budget_and_by_a_learner()
    {
        double[] rows = [0, .. Gamma.Samples(new Random(1), 5, 1).Take(2000)];
        Mixture fitted = new GammaFamily().Fit(rows, 1, new() { NumberOfClusters = 1, Seed = 0, MemoryBudget = 2000 });
        Assert.StartsWith("1 of the values", Only(fitted, MixtureWarningKind.BoundaryValues));
        var learner = new MixtureLearner(fitted);
        learner.LearnRows([.. rows, 0, 0]);
        Assert.StartsWith("3 of the values", Only(learner.Snapshot(), MixtureWarningKind.BoundaryValues));
    }

    [Theory]
    [InlineData(40, true)]
    [InlineData(100, false)]
    public void A_half_life_too_short_for_the_model_to_move_is_reported(double halfLife, bool isFrozen)
    {
        double[] rows = Generate.Blobs(1, 1000, 31, 1);
        RegressionMixture fitted = new RegressionFamily().Fit(rows, 31, new() { NumberOfClusters = 1 });
        var updated = (RegressionMixture)fitted.Update(rows, options: new() { HalfLife = halfLife });
        Assert.Equal(isFrozen, updated.Report.Warnings.Any(warning => warning.Message.Contains("HalfLife")));
        Assert.InRange(updated.GetStandardErrors(0)[0], 0.02, 0.3);
    }

    [Theory]
    [InlineData(MixtureWarningKind.StarvedCluster, 10)]
    [InlineData(MixtureWarningKind.StarvedCluster, 11)]
    [InlineData(MixtureWarningKind.CollapsedCluster, 10)]
    [InlineData(MixtureWarningKind.CollapsedCluster, 11)]
    public void Many_clusters_with_one_fault_share_a_warning(MixtureWarningKind kind, int faulty)
    {
        // Groups far apart, of which the first few are small, or flat in their last column. Two more are sound.
        var random = new Random(1);
        bool isStarved = kind == MixtureWarningKind.StarvedCluster;
        double[] Row(int group) =>
        [
            Normal.Sample(random, 100 * (group / 4), 1), Normal.Sample(random, 100 * (group % 4), 1),
            Normal.Sample(random, 100 * (group % 3), isStarved || group >= faulty ? 1 : 0),
        ];
        double[][] Group(int group) => [.. Enumerable.Range(0, isStarved && group < faulty ? 7 : 40).Select(_ => Row(group))];
        double[] rows = [.. Enumerable.Range(0, faulty + 2).SelectMany(Group).SelectMany(row => row)];

        Mixture fitted = new GaussianFamily().Fit(rows, 3, new()
        {
            NumberOfClusters = faulty + 2,
            Seed = 0,
            Algorithm = new BatchEm(),
            Start = StartMethod.KMeansPlusPlus,
        });

        MixtureWarning[] warnings = [.. fitted.Report.Warnings.Where(warning => warning.Kind == kind)];
        if (faulty <= 10)
        {
            Assert.Equal(faulty, warnings.Length);
            Assert.All(warnings, warning => Assert.StartsWith($"Cluster {warning.Cluster + 1} ", warning.Message));
        }
        else
        {
            Assert.Null(Assert.Single(warnings).Cluster);
            Assert.StartsWith($"{faulty} of the {faulty + 2} clusters ", warnings[0].Message);
        }
    }

    private static string Only(Mixture fitted, MixtureWarningKind kind) =>
        Assert.Single(fitted.Report.Warnings, warning => warning.Kind == kind).Message;
}
