using MathNet.Numerics.Distributions;
using OnlineEm.Expectation;
using OnlineEm.Rows;
using OnlineEm.Tests.Families;
using OnlineEm.Training;

namespace OnlineEm.Tests.Algorithms;

/// <summary>Counts add evidence. The scale of sampling weights does not.</summary>
public class WeightedSelectionTests
{
    [Theory]
    [InlineData(new[] { 0.1, 0.7, 3.2 }, new[] { 1.0, 1, 1 }, WeightKind.Automatic, 1, false)]
    [InlineData(new[] { 0.1, 0.7, 3.2 }, new[] { 1.0, 2, 1 }, WeightKind.Automatic, 1, false)]
    [InlineData(new[] { 0.1, 0.7, 3.2 }, new[] { 1.0, 20, 9 }, WeightKind.Automatic, 1, true)]
    [InlineData(new[] { 1.0, 2, 3 }, new[] { 10.0, 20, 10 }, WeightKind.Automatic, 1, true)]
    [InlineData(new[] { 0.1, 0.7, 3.2, 9 }, new[] { 10.0, 20, 10, 10 }, WeightKind.Automatic, 14, true)]
    [InlineData(new[] { 1.0, 2, 3 }, new[] { 0.25, 0.5, 0.25 }, WeightKind.Automatic, 0.375, true)]
    [InlineData(new[] { 1.0, 2, 3 }, new[] { 0.5, 1, 1.5 }, WeightKind.Automatic, 3.5 / 3, false)]
    [InlineData(new[] { 1.0, 2, 3 }, new[] { 0.25, 0.5, 0.25 }, WeightKind.Counts, 1, false)]
    [InlineData(new[] { 1.0, 2, 3 }, new[] { 10.0, 20, 10 }, WeightKind.Sampling, 15, false)]
    public void One_observation_weighs_1_for_counts_and_follows_Kish_otherwise(
        double[] values, double[] weights, WeightKind kind, double mass, bool warns)
    {
        var rows = new RowBlock(1);
        Array.ForEach([.. values.Zip(weights)], one => rows.Add(new Row([one.First]), one.Second));
        WeightScale scale =
            WeightScale.Of(LocalRowSource.Of(rows, default), new(new GaussianFamily(), 1, 0) { WeightKind = kind });
        Close.To(mass, scale.ObservationMass);
        Assert.Equal(warns, scale.Warning is not null);
    }

    [Theory]
    [InlineData("gaussian", 64 << 20)]
    [InlineData("gaussian", 6000)]
    [InlineData("student-t", 64 << 20)]
    [InlineData("poisson", 64 << 20)]
    public void The_scale_of_sampling_weights_changes_no_criterion(string name, long budget)
    {
        var random = new Random(1);
        double[] rows = name == "poisson"
            ? [.. Enumerable.Range(0, 800).Select(i => (double)Poisson.Sample(random, i < 400 ? 3 : 20))]
            : Generate.Groups(1, 200, 2, 1, 0, 6);
        double[] weights = [.. Enumerable.Range(0, 400).Select(_ => 0.5 + random.NextDouble())];
        Mixture Select(double scale) => FamilyCase.All[name].Fit(
            rows, 2, new() { Selection = new(1, 4), Seed = 0, MemoryBudget = budget },
            [.. weights.Select(weight => weight * scale)]);

        Mixture shares = Select(1.0 / 512), people = Select(4096);

        Assert.All([shares, people], chosen =>
        {
            Assert.Equal(2, chosen.NumberOfClusters);
            Assert.True(chosen.Warns(MixtureWarningKind.GuessedWeights));
            Close.To(chosen.Report.LogLikelihood, chosen.Candidates.Single(one => one.IsChosen).LogLikelihood);
        });
        Close.To(
            [.. shares.Candidates.Select(one => one.SmallSampleBic)],
            [.. people.Candidates.Select(one => one.SmallSampleBic)],
            1e-9);
        Close.To(4096 * weights.Sum(),
            people.Report.TotalWeight);
        Close.To(
            rows.Chunk(2).Zip(weights, (row, weight) => 4096 * weight * people.LogDensity(row)).Sum(), people.Report.LogLikelihood);
    }

    [Fact]
    public void A_frequency_table_is_judged_as_its_rows_would_be()
    {
        double[] rows = [.. Generate.Groups(1, 1500, 1, 3, 20, 32).Select(cell => Math.Round(cell))];
        KeyValuePair<double, int>[] table = [.. rows.CountBy(row => row)];
        Mixture Select(double[] values, double[] weights) =>
            new GaussianFamily().Fit(values, 1, new() { Selection = new(1, 2), Seed = 0 }, weights);
        Mixture counted = Select([.. table.Select(one => one.Key)], [.. table.Select(one => (double)one.Value)]);
        Close.To([.. Select(rows, []).Candidates.Select(one => one.Bic)], [.. counted.Candidates.Select(one => one.Bic)], 1e-6);
    }

    [Fact]
    public void Shares_of_an_unknown_number_get_a_warning_whose_remedy_works()
    {
        double[] sizes = [.. Enumerable.Range(10, 40).Select(size => (double)size)];
        double[] shares = [.. sizes.Select(size =>
            0.5 * (Normal.PDF(22, 3, size) + Normal.PDF(33, 4, size)))];
        Mixture guessed = new GaussianFamily().Fit(sizes, 1, new() { Selection = new(1, 4), Seed = 0 }, shares);
        Assert.Matches(
            "sum to 0.99.* Counts",
            Assert.Single(guessed.Report.Warnings, one => one.Kind == MixtureWarningKind.GuessedWeights).Message);

        var options = new TrainingOptions { Selection = new(1, 4), Seed = 0, WeightKind = WeightKind.Counts };
        Mixture told = new GaussianFamily().Fit(sizes, 1, options, [.. shares.Select(share => 2000 * share)]);
        Assert.Equal((2, false), (told.NumberOfClusters, told.Warns(MixtureWarningKind.GuessedWeights)));
    }
}
