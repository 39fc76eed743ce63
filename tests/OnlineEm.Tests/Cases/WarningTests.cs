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
    [InlineData(true, 3)]
    [InlineData(true, 1)]
    [InlineData(false, 3)]
    [InlineData(false, 1)]
    public void Mini_batches_of_sorted_rows_are_reported(bool sorted, int clusters)
    {
        double[][] rows = [.. Generate.Groups(1, 20_000, 2, 1, 0, 10, 20).Chunk(2)];
        new Random(1).Shuffle(sorted ? [] : rows);
        var options = new TrainingOptions { NumberOfClusters = clusters, Seed = 0, MemoryBudget = 200_000, Algorithm = new MiniBatchEm() };
        Mixture fitted = new GaussianFamily().Fit([.. rows.SelectMany(row => row)], 2, options);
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

    private static string Only(Mixture fitted, MixtureWarningKind kind) =>
        Assert.Single(fitted.Report.Warnings, warning => warning.Kind == kind).Message;
}
