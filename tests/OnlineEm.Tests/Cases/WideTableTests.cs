using MathNet.Numerics.Distributions;
using OnlineEm.Families.Table;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests;

/// <summary>Tables of more columns than a search can take whole.</summary>
public class WideTableTests
{
    private const int Count = 240;
    private const int Width = 160;

    // Each gives a cell from the row's group, the column, and a number that all the row's cells share.
    private static readonly Dictionary<string, (int Groups, Func<Random, int, int, double, double> Cell)> Kinds = new()
    {
        ["a factor stronger than the groups"] = (4, (r, k, j, z) => N(r, j % 4 == k ? 1.2 : 0) + (2 * z * Math.Cos(j))),
        ["many weak factors"] = (3, (r, k, j, z) =>
            N(r, j % 3 == k ? 3 : 0) + (0.5 * Enumerable.Range(1, 20).Sum(f => Math.Cos(f * ((0.1 * j) + (1e4 * z)))))),
        ["gaps"] = (3, (r, k, j, _) => r.Next(4) == 0 ? double.NaN : N(r, j % 3 == k ? 1.5 : 0)),
        ["skew"] = (3, (r, k, j, _) => Math.Exp(N(r, j % 3 == k ? 1.5 : 0))),
        ["flags"] = (3, (r, k, j, _) => r.NextDouble() < (j % 3 == k ? 0.7 : 0.2) ? 1 : 0),
        ["one telling column"] = (2, (r, k, j, _) => N(r, j == 7 ? 12 * k : 0)),
        ["telling flags beside numbers"] = (2, (r, k, j, _) => j >= 10 ? N(r, 0) : r.Next(25) == 0 ? 1 - k : k),
        ["no groups"] = (1, (r, _, j, z) => N(r, 0) + (z * Math.Cos(j))),
        ["no groups in flags"] = (1, (r, _, _, _) => r.Next(4) == 0 ? 1 : 0),
    };

    public static TheoryData<string> KindNames => [.. Kinds.Keys];

    [Theory]
    [MemberData(nameof(KindNames))]
    public void The_groups_are_found_by_a_model_of_all_the_columns(string kind)
    {
        (int groups, double[] rows) = (Kinds[kind].Groups, Rows(kind));

        TableMixture fitted = new TableFamily().Fit(rows, Width, new() { Seed = 1 });

        Assert.Equal(groups, fitted.NumberOfClusters);
        Assert.Equal(groups, fitted.PredictAll(rows).Select((label, i) => (label, i % groups)).Distinct().Count());
        Assert.DoesNotContain(ColumnModel.Ignored, fitted.Columns);
        Assert.Contains(fitted.Choices, choice => choice.Contains("principal components"));
        Assert.Equal(groups == 1, fitted.Warns(MixtureWarningKind.UncertainClusters));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Rows_of_unit_length_get_a_warning_only_if_they_are_one_group(int groups)
    {
        // Each group is a round cap of the sphere, about a random direction.
        (var random, int width) = (new Random(1), 16);
        static double[] Unit(double[] row) => Math.Sqrt(row.Sum(x => x * x)) is var norm ? [.. row.Select(x => x / norm)] : [];
        double[][] centres = [.. Enumerable.Range(0, groups).Select(_ => Unit(Generate.Normals(random, width)))];
        double[] Row(int i) => Unit([.. centres[i % groups].Select(centre => Normal.Sample(random, 2 * centre, 0.25))]);

        TableMixture fitted = new TableFamily().Fit([.. Enumerable.Range(0, 900).SelectMany(Row)], width, new() { Seed = 1 });

        Assert.Equal(groups == 1, fitted.Warns(MixtureWarningKind.UncertainClusters));
    }

    [Fact]
    public void Common_factors_are_chosen_saved_and_kept_by_any_number_of_threads()
    {
        double[] rows = Rows("a factor stronger than the groups");
        TableMixture[] fits = [.. ((int[])[1, 3]).Select(threads =>
            new TableFamily().Fit(rows, Width, new() { Seed = 1, NumberOfClusters = 4, NumberOfThreads = threads }))];
        Mixture loaded = fits[0].Reloaded();

        Assert.Equal(fits[0].ToBytes(), fits[1].ToBytes());
        Assert.True(((TableFamily)loaded.Family).HasTiedFactors);
        Assert.Equal(3 + (4 * Width) + (5 * Width) - 6, loaded.NumberOfParameters - (loaded.Model.HasNoise ? 1 : 0));
        Close.To(fits[0].Report.LogLikelihood, rows.Chunk(Width).Sum(row => loaded.LogDensity(row)));
        Assert.Equal(fits[0].GetStandardDeviations(0), fits[0].GetStandardDeviations(3));
    }

    [Fact]
    public void Neither_units_nor_order_change_the_projection()
    {
        double[] rows = Rows("gaps");
        double[] moved = rows.MapRows(Width, row => row.Select((x, j) => (x + j) * Math.Pow(10, j % 7)).Reverse());

        Close.To(Project(rows).Sample.Columns[0].Values, Project(moved).Sample.Columns[0].Values, 1e-6);
        Assert.Equal(2, Project(rows).Components);
    }

    [Fact]
    public void A_shape_that_was_asked_for_is_that_of_the_columns()
    {
        var family = new TableFamily { Covariance = CovarianceShape.Diagonal };
        double[] rows = Rows("a factor stronger than the groups");

        TableMixture fitted = family.Fit(rows, Width, new() { Seed = 1, NumberOfClusters = 4 });

        // Independent columns cannot allow for the factor, so they give up the groups for it.
        Assert.Equal(CovarianceShape.Diagonal, fitted.Covariance);
        Assert.Contains(fitted.Report.Warnings, warning => warning.Message.Contains("out of the clusters"));
    }

    [Theory]
    [InlineData(60, 3, CovarianceShape.Diagonal, MixtureWarningKind.RegularizedSelection)]
    [InlineData(300, 1, CovarianceShape.Full, MixtureWarningKind.UncertainClusters)]
    public void A_selection_fits_no_matrices_that_the_rows_cannot_support(
        int count, int clusters, CovarianceShape shape, MixtureWarningKind kind)
    {
        double[] rows = Generate.Groups(1, count / 3, 130, 1, 0, 2, 4);

        GaussianMixture fitted = new GaussianFamily().Fit(rows, 130, new() { Seed = 1, Selection = new ModelSelection(1, 5) });

        Assert.Equal(clusters, fitted.NumberOfClusters);
        Assert.Equal(clusters == 1 ? 1 : 5, fitted.Candidates.Count);
        Assert.All(fitted.Candidates, candidate => Assert.Equal(shape, candidate.Covariance));
        Assert.Contains(fitted.Report.Warnings, warning => warning.Kind == kind && warning.Message.Contains("needs 262 rows"));
    }

    [Fact]
    public void A_search_that_has_spent_its_budget_goes_straight_to_the_number_asked_for()
    {
        (var family, Workers workers) = (new TableFamily { RowWeight = 1 }, Workers.For(1, default));
        var sample = new TableSample(family, Block(Generate.Groups(1, 30, 2, 1, 0, 9, 18, 27, 36, 45), 2).All, [], workers);
        var search = new TableSearch(sample, family, new Random(1), workers);
        search.Budget.Charge(1e12);

        search.Run(fewest: 4, most: 30, probes: true);

        Assert.Equal([4], search.Winners.Select(one => one.Components));
        Assert.True(search.IsCutShort);
    }

    private static double N(Random random, double mean) => Normal.Sample(random, mean, 1);

    private static double[] Rows(string kind)
    {
        (var random, (int groups, var cell)) = (new Random(1), Kinds[kind]);
        return [.. from i in Enumerable.Range(0, Count) let z = N(random, 0) from j in Enumerable.Range(0, Width)
            select cell(random, i % groups, j, z)];
    }

    private static RowBlock Block(double[] rows, int width)
    {
        var block = new RowBlock(width);
        Array.ForEach([.. rows.Chunk(width)], row => block.Add(new Row(row), 1));
        return block;
    }

    private static Projection Project(double[] rows)
    {
        (var family, Workers workers) = (new TableFamily { RowWeight = 1 }, Workers.For(1, default));
        return Projection.Of(new TableSample(family, Block(rows, Width).All, [], workers), family, workers)!;
    }
}
