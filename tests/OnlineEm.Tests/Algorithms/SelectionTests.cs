using OnlineEm.Rows;

namespace OnlineEm.Tests.Algorithms;

public class SelectionTests
{
    [Theory]
    [InlineData(SelectionCriterion.SmallSampleBic)]
    [InlineData(SelectionCriterion.Bic)]
    [InlineData(SelectionCriterion.Icl)]
    public void The_wreath_has_14_clusters(SelectionCriterion criterion) =>
        Assert.Equal(14, Select(Table.Wreath.Rows, 2, new(1, 20) { Criterion = criterion }).NumberOfClusters);

    // The BIC and ICL of mclust 6.0, whose signs are the reverse.
    [Fact]
    public void The_table_matches_mclust_and_is_saved()
    {
        var selection = new ModelSelection(1, 3)
        {
            Criterion = SelectionCriterion.Bic,
            Covariances = [CovarianceShape.Full, CovarianceShape.Tied, CovarianceShape.Diagonal, CovarianceShape.Spherical],
        };
        var chosen = (GaussianMixture)Select(Table.Iris.Rows, 4, selection).Reloaded().Update(Table.Iris.Rows);
        SelectionCandidate Row(int clusters) =>
            chosen.Candidates.Single(one => one.NumberOfClusters == clusters && one.Covariance == CovarianceShape.Full);
        Assert.Equal((2, CovarianceShape.Full, 12), (chosen.NumberOfClusters, chosen.Covariance, chosen.Candidates.Count));
        Assert.Same(Row(2), chosen.Candidates.Single(one => one.IsChosen));
        Close.To([829.978, 574.018, 580.839, 584.05], [Row(1).Bic, Row(2).Bic, Row(3).Bic, Row(3).Icl], 1e-4);
    }

    [Theory]
    [InlineData(SelectionCriterion.Aic)]
    [InlineData(SelectionCriterion.HeldOutLikelihood)]
    public void The_lenient_criteria_pick_their_own_best_and_no_fewer_than_the_groups(SelectionCriterion criterion)
    {
        GaussianMixture chosen = Select(Generate.Groups(1, 200, 2, 1, 0, 6, 12), 2, new(1, 5) { Criterion = criterion });
        Assert.InRange(chosen.NumberOfClusters, 3, 5);
        Assert.True(
            chosen
                .Candidates.Where(one => !one.IsDegenerate)
                .MinBy(one => criterion == SelectionCriterion.Aic ? one.Aic : -one.HeldOutLogLikelihood)
                .IsChosen
        );
        Assert.Equal(600, chosen.Report.TotalWeight);
    }

    [Fact]
    public void A_collapsed_cluster_does_not_win_where_the_family_has_no_prior()
    {
        double[] rows = [.. Generate.Groups(1, 100, 1, 1, 0), .. Enumerable.Repeat(0.5, 40)];
        Mixture chosen =
            new StudentTFamily().Fit(rows, 1, new() { Selection = new(1, 3) { Criterion = SelectionCriterion.Bic }, Seed = 0 });
        Assert.True(chosen.Candidates.MinBy(one => one.Bic).IsDegenerate);
        Assert.False(chosen.Warns(MixtureWarningKind.CollapsedCluster));
    }

    [Fact]
    public void Only_a_range_that_was_not_given_is_widened()
    {
        Assert.Equal(14, Select(Table.Wreath.Rows, 2, new()).NumberOfClusters);
        Assert.Equal(8, Select(Table.Wreath.Rows, 2, new(1, 8)).Candidates.Count);
        Assert.Equal(8, Select(Generate.Groups(1, 50, 1, 1, 0, 10), 1, new()).Candidates.Count);
    }

    [Fact]
    public void Widening_ends_at_32_clusters_with_a_warning()
    {
        double[] rows = Generate.Groups(1, 30, 1, 1, [.. Enumerable.Range(0, 40).Select(group => 1000 * Math.Pow(1.3, group))]);
        GaussianMixture chosen = new GaussianFamily().Fit(
            rows, 1, new() { Selection = new(31, 31) { WidensRange = true }, NumberOfStarts = 1, Seed = 0 });
        Assert.Equal((32, true), (chosen.NumberOfClusters, chosen.Warns(MixtureWarningKind.UncertainClusters)));
    }

    [Fact]
    public void Candidates_share_their_passes_over_rows_beyond_the_budget()
    {
        double[] rows = Generate.Groups(1, 10_000, 1, 1, 0, 10, 20);
        var options = new TrainingOptions
        {
            Selection = new(1, 6),
            Seed = 0,
            MemoryBudget = 50_000,
            MaximumNumberOfPasses = 5,
        };
        int readings = 0;
        Mixture chosen = SpanRows.Use(rows, 1, [], open =>
            new TrainingJob(new GaussianFamily(), options).Fit(() => ++readings > 0 ? open() : null, 1)
        );
        Assert.Equal(3, chosen.NumberOfClusters);
        Assert.InRange(readings, 3, 7);
        Close.To(rows.Sum(row => chosen.LogDensity([row])), chosen.Report.LogLikelihood);
    }

    [Fact]
    public void Other_families_are_searched_too_but_have_no_shapes()
    {
        double[] counts = new PoissonMixture(
            [1, 1, 1],
            [
                [1],
                [10],
                [30],
            ]
        ).Sample(1000, new Random(1));
        Assert.Equal(3, new PoissonFamily().Fit(counts, 1, new() { Selection = new(1, 6), Seed = 0 }).NumberOfClusters);
        Assert.Equal(2, new PoissonFamily().Fit([1, 1, 9, 9], 1, new() { Selection = new(1, 6), Seed = 0 }).Candidates.Count);
        Assert.Throws<ArgumentException>(() =>
            new PoissonFamily().Fit(counts, 1, new() { Selection = new() { Covariances = [CovarianceShape.Tied] } })
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => new ModelSelection(3, 2));
    }

    [Fact]
    public void Split_and_merge_find_small_groups_among_many()
    {
        double[] centres = [.. Enumerable.Range(0, 24).Select(k => 12.0 * k)];
        var truth = new GaussianMixture(
            [.. centres.Select((_, k) => k % 3 == 0 ? 10.0 : 1)],
            [.. centres.Select(centre => new[] { centre })],
            [.. centres.Select((_, k) => Designs.Variance(k % 3 == 0 ? 6 : 0.5))]
        );
        double[] rows = truth.Sample(20_000, new Random(1));
        Assert.All(Enumerable.Range(0, 3), seed =>
            Assert.InRange(
                new GaussianFamily().Fit(rows, 1, new() { NumberOfClusters = 24, Seed = seed }).Report.LogLikelihood,
                rows.Sum(row => truth.LogDensity([row])),
                0
            )
        );
    }

    private static GaussianMixture Select(double[] rows, int width, ModelSelection selection) =>
        new GaussianFamily().Fit(rows, width, new() { Selection = selection, Seed = 0 });
}
