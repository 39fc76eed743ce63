namespace OnlineEm.Tests.Algorithms;

/// <summary>Searches in which a tight or tiny cluster makes the right number of clusters degenerate.</summary>
public class BlockedSelectionTests
{
    [Theory]
    [InlineData(40)]
    [InlineData(400)]
    public void A_pile_of_equal_rows_is_a_cluster_and_does_not_split_the_others(int pile)
    {
        var rounded = Generate.Groups(1, 60, 3, 10, 40, 110, 180).Select(cell => Math.Round(cell));
        double[] rows = [.. rounded, .. Enumerable.Repeat(255.0, 3 * pile)];
        AssertFinds([.. Generate.Labels(60, 3), .. Enumerable.Repeat(3, pile)], rows, 3);
    }

    [Fact]
    public void A_group_may_be_constant_in_one_column() => AssertFinds(
        Generate.Labels(120, 2),
        Generate.Groups(2, 120, 3, 1, 0, 9).MapRows(3, x => [x[0], x[1], x[0] + x[1] < 9 ? 0 : Math.Round(50 * x[2], 2)]), 3);

    [Fact]
    public void A_rare_flag_does_not_decide()
    {
        int row = 0;
        double[] rows = Generate.Groups(3, 80, 2, 1, 0, 8, 16).MapRows(2, x => [x[0], x[1], ++row is 5 or 50 or 100 ? 1 : 0]);
        AssertFinds(Generate.Labels(80, 3), rows, 3);
    }

    [Theory]
    [InlineData(5, 2, 20)]
    [InlineData(12, 10, 8)]
    public void Groups_of_few_rows_are_found(int each, int width, double gap) =>
        AssertFinds(Generate.Labels(each, 3), Generate.Groups(4, each, width, 1, 0, gap, 2 * gap), width);

    [Fact]
    public void Groups_too_small_for_a_covariance_of_their_own_share_one()
    {
        (double[] rows, int[] groups) = FewRowsTests.Groups(1, 30, 1.5, [40, 36, 32]);
        GaussianMixture chosen = AssertFinds(groups, rows, 30);
        Assert.Equal(CovarianceShape.Tied, chosen.Covariance);
        Assert.Contains(chosen.Report.Warnings, warning => warning.Message.Contains("one regularised covariance"));
        Assert.Equal(CovarianceShape.Full, Select(rows, 30, new(1, 4) { Covariances = [CovarianceShape.Full] }).Covariance);
    }

    [Fact]
    public void Outliers_are_set_apart()
    {
        double[] bulk = Generate.Groups(5, 100, 2, 1, 0, 7), outliers = [800, 1, -2, -900, 700, 600];
        GaussianMixture chosen = Select([.. bulk, .. outliers], 2, new(1, 5));
        Assert.Equal(1, Agreement.AdjustedRandIndex(Generate.Labels(100, 2), chosen.PredictAll(bulk)), 1e-9);
        Assert.All(outliers.Chunk(2), row => Assert.InRange(chosen.GetNoiseProbability(row), 0.99, 1));
        Assert.InRange(203 * chosen.NoiseWeight, 3, 5);
        Assert.Contains(chosen.Report.Warnings, warning => warning.Message.Contains("noise component"));
    }

    [Theory]
    [InlineData(15, 2, 0)]
    [InlineData(30, 5, 0)]
    [InlineData(50, 12, 0)]
    [InlineData(200, 2, 1)]
    public void One_normal_group_stays_one_unregularised_cluster(int count, int width, double step) =>
        Assert.All(Enumerable.Range(0, 4), seed =>
        {
            double[] rows =
                [.. Generate.Groups(seed, count, width, 1, 0).Select(cell => step > 0 ? Math.Round(cell / step) : cell)];
            GaussianMixture chosen = Select(rows, width, new(1, 5));
            Assert.Equal((1, false), (chosen.NumberOfClusters, ((GaussianFamily)chosen.Family).IsRegularized));
        });

    [Fact]
    public void Rows_beyond_the_budget_are_finished_under_the_regularised_family()
    {
        double[] rows =
            [.. Generate.Groups(1, 3000, 1, 5, 0).Select(cell => Math.Round(cell, 1)), .. Enumerable.Repeat(100.0, 2000)];
        Mixture chosen = new GaussianFamily().Fit(rows, 1, new() { Selection = new(1, 3), Seed = 0, MemoryBudget = 10_000 });
        Close.To([0.6, 0.4], [.. chosen.Weights], 1e-6);
        Close.To(rows.Sum(row => chosen.LogDensity([row])), chosen.Report.LogLikelihood);
        Assert.True(chosen.Warns(MixtureWarningKind.RegularizedSelection));
    }

    private static GaussianMixture AssertFinds(int[] groups, double[] rows, int width)
    {
        GaussianMixture chosen = Select(rows, width, new(1, 6));
        Assert.Equal(groups.Max() + 1, chosen.NumberOfClusters);
        Assert.Equal(1, Agreement.AdjustedRandIndex(groups, chosen.PredictAll(rows)), 1e-9);
        Assert.True(chosen.Warns(MixtureWarningKind.RegularizedSelection));
        return chosen;
    }

    private static GaussianMixture Select(double[] rows, int width, ModelSelection selection) =>
        new GaussianFamily().Fit(rows, width, new() { Selection = selection, Seed = 0 });
}
