namespace OnlineEm.Tests.Algorithms;

/// <summary>The search over several shapes, which shares starts and stops hopeless models early.</summary>
public class ShapeRaceTests
{
    private static readonly CovarianceShape[] AllShapes = Enum.GetValues<CovarianceShape>();

    [Theory]
    [InlineData(2, 3, SelectionCriterion.Bic)]
    [InlineData(5, 4, SelectionCriterion.SmallSampleBic)]
    [InlineData(3, 3, SelectionCriterion.Icl)]
    public void The_winner_is_as_good_as_that_of_a_full_fit_of_every_model(int width, int groups, SelectionCriterion criterion)
    {
        double[] rows = Generate.Blobs(width, 1000, width, groups);
        SelectionCandidate raced = Select(rows, width, AllShapes, criterion).Candidates.Single(one => one.IsChosen);
        double best = AllShapes.Min(shape =>
            Select(rows, width, [shape], criterion).Candidates.Single(one => one.IsChosen).Cost(criterion));
        Assert.InRange(raced.Cost(criterion), double.MinValue, best + 0.5);
    }

    // No model fits skewed groups, so each has many optima. The figure is mclust 6.0's best BIC on these rows.
    [Fact]
    public void Skewed_groups_get_a_BIC_no_worse_than_that_of_mclust()
    {
        double[] rows = [.. Generate.Blobs(1, 2000, 3, 3).Select(cell => Math.Exp(cell / 3))];
        var selection = new ModelSelection(1, 9) { Covariances = AllShapes, Criterion = SelectionCriterion.Bic };
        Assert.All(Enumerable.Range(0, 3), seed => Assert.InRange(
            new GaussianFamily().Fit(rows, 3, new() { Selection = selection, Seed = seed }).Report.Bic, double.MinValue, 9242.642));
    }

    [Fact]
    public void Models_that_were_stopped_early_say_so_also_when_saved()
    {
        double[] rows = Generate.Blobs(1, 1000, 3, 3);
        Mixture chosen = Select(rows, 3, AllShapes);
        Assert.Equal(70, chosen.Candidates.DistinctBy(one => (one.Covariance, one.NumberOfClusters)).Count());
        Assert.InRange(chosen.Candidates.Count(one => one.IsStoppedEarly), 35, 69);
        Assert.False(chosen.Candidates.Single(one => one.IsChosen).IsStoppedEarly);
        Assert.Equal(
            chosen.Candidates.Select(one => one.IsStoppedEarly), chosen.Reloaded().Candidates.Select(one => one.IsStoppedEarly));
        Close.To(rows.Chunk(3).Sum(row => chosen.LogDensity(row)), chosen.Report.LogLikelihood);
        Assert.DoesNotContain(Select(rows, 3, [CovarianceShape.Tied]).Candidates, one => one.IsStoppedEarly);
    }

    [Theory]
    [InlineData(64 << 20)]
    [InlineData(50_000)]
    public void The_threads_do_not_change_a_bit_and_all_rows_count(long budget)
    {
        double[] rows = Generate.Blobs(2, 4000, 3, 3);
        Mixture On(int threads) => new GaussianFamily().Fit(rows, 3, new()
        {
            Selection = new(1, 5) { Covariances = AllShapes },
            Seed = 0,
            NumberOfThreads = threads,
            MemoryBudget = budget,
        });
        Mixture chosen = On(3);
        Assert.Equal(On(1).ToBytes(), chosen.ToBytes());
        Assert.Equal(3, chosen.NumberOfClusters);
        Close.To(
            new GaussianFamily().Fit(rows, 3, new() { NumberOfClusters = 1 }).Report.LogLikelihood,
            chosen.Candidates.Single(one => one is { NumberOfClusters: 1, Covariance: CovarianceShape.Full }).LogLikelihood,
            1e-2);
    }

    [Fact]
    public void Any_list_of_shapes_any_range_and_any_family_with_shapes_can_be_raced()
    {
        double[] rows = Generate.Groups(1, 300, 2, 1, 0, 8, 16, 24);
        var selection = new ModelSelection(3, 5) { Covariances = [CovarianceShape.Spherical, CovarianceShape.EqualShape] };
        Mixture chosen = new StudentTFamily().Fit(rows, 2, new() { Selection = selection, Seed = 0 });
        Assert.Equal(
            (4, CovarianceShape.Spherical), (chosen.NumberOfClusters, chosen.Candidates.Single(one => one.IsChosen).Covariance));
    }

    [Fact]
    public void A_pile_of_equal_rows_does_not_block_the_race()
    {
        double[] rows =
            [.. Generate.Groups(1, 400, 2, 10, 0, 100).Select(cell => Math.Round(cell)), .. Enumerable.Repeat(255.0, 800)];
        Mixture chosen = Select(rows, 2, AllShapes);
        Assert.Equal(1, Agreement.AdjustedRandIndex(Generate.Labels(400, 3), chosen.PredictAll(rows)), 1e-9);
    }

    private static GaussianMixture Select(
        double[] rows, int width, CovarianceShape[] shapes, SelectionCriterion criterion = default) =>
        new GaussianFamily().Fit(
            rows, width, new() { Selection = new(1, 5) { Covariances = shapes, Criterion = criterion }, Seed = 0 });
}
