using MathNet.Numerics.Statistics;
using OnlineEm.Rows;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Algorithms;

public class BootstrapTests
{
    public static TheoryData<string> Algorithms => Cross.Algorithms;

    public static TheoryData<string> Families => [.. FamilyCase.All.Keys];

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void The_errors_of_separate_groups_have_their_closed_forms(string algorithm)
    {
        double[] rows = Generate.Groups(1, 500, 1, 2, 0, 0, 0, 50);
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            Seed = 0,
            NumberOfReplicates = 400,
            Algorithm = Cross.Algorithm(algorithm)
        };

        var fitted = (GaussianMixture)new GaussianFamily().Fit(rows, 1, options).Reloaded();

        ParameterEstimate mean = fitted.Estimate(model => model.GetMean(1)[0], level: 0.9);
        Assert.InRange(mean.StandardError / (2 / Math.Sqrt(500)), 0.85, 1.15);
        Assert.InRange((mean.Upper - mean.Lower) / mean.StandardError / 2, 1.5, 1.8);
        Assert.InRange(fitted.Estimate(model => model.Weights[0]).StandardError / Math.Sqrt(0.75 * 0.25 / 2000), 0.85, 1.15);
        Assert.InRange(fitted.Estimate(model => model.GetVariances(0)[0]).StandardError / (4 * Math.Sqrt(2.0 / 1500)), 0.8, 1.2);
    }

    [Theory]
    [MemberData(nameof(Families))]
    [Trait("Speed", "Slow")]
    public void In_every_family_the_error_matches_the_spread_over_data_sets(string name)
    {
        Mixture truth = FamilyCase.All[name].Truth;
        Mixture Fit(int seed, int replicates) => SpanRows.Use(truth.Sample(1500, new Random(seed)), truth.Dimension, [], open =>
            new TrainingJob(truth.Family, new() { InitialMixture = truth, Seed = seed, NumberOfReplicates = replicates })
                .Fit(open, truth.Dimension));
        double[] row = truth.Sample(1, new Random(0));

        double spread = Enumerable.Range(1, 60).Select(seed => Fit(seed, 0).LogDensity(row)).StandardDeviation();

        Assert.InRange(Fit(0, 60).Estimate(model => model.LogDensity(row)).StandardError / spread, 0.6, 1.6);
    }

    [Theory]
    [InlineData(WeightKind.Counts, 9)]
    [InlineData(WeightKind.Sampling, 1)]
    public void A_count_is_many_observations_and_a_sampling_weight_is_one(WeightKind kind, double each)
    {
        double[] rows = Generate.Normals(new Random(1), 400);
        var options = new TrainingOptions { NumberOfClusters = 1, Seed = 0, NumberOfReplicates = 400, WeightKind = kind };

        GaussianMixture fitted = new GaussianFamily().Fit(rows, 1, options, [.. Enumerable.Repeat(9.0, 400)]);

        Assert.InRange(fitted.Estimate(model => model.GetMean(0)[0]).StandardError * Math.Sqrt(400 * each), 0.85, 1.15);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_replicates_follow_an_update_and_a_single_pass(bool isSinglePass)
    {
        double[] rows = Generate.Normals(new Random(1), 10_000);
        var options = new TrainingOptions { NumberOfClusters = 1, Seed = 0, NumberOfReplicates = 300 };
        (options.Algorithm, options.MemoryBudget) =
            isSinglePass ? (new SinglePassEm(), 10_000L) : ((EmAlgorithm)null, options.MemoryBudget);

        var fitted = (GaussianMixture)(isSinglePass
            ? new GaussianFamily().Fit(rows, 1, options)
            : new GaussianFamily().Fit(rows.AsSpan(0, 200), 1, options).Reloaded().Update(rows.AsSpan(200)));

        Assert.InRange(fitted.Estimate(model => model.GetMean(0)[0]).StandardError * 100, 0.85, 1.15);
    }

    [Fact]
    public void The_replicates_share_their_passes_and_repeat_at_any_thread_count()
    {
        double[] rows = Generate.Groups(1, 3000, 2, 1, 0, 8);
        (byte[] Bytes, int Readings) Fit(int replicates, int threads)
        {
            int readings = 0;
            var options = new TrainingOptions
            {
                NumberOfClusters = 2,
                Seed = 0,
                NumberOfReplicates = replicates,
                NumberOfThreads = threads,
                MemoryBudget = 20_000,
            };
            Mixture fitted = SpanRows.Use(rows, 2, [], open => new TrainingJob(new GaussianFamily(), options).Fit(() =>
            {
                readings++;
                return open();
            }, 2));
            return (fitted.ToBytes(), readings);
        }

        Assert.InRange(Fit(100, 1).Readings - Fit(0, 1).Readings, 2, 10);
        Assert.Equal(Fit(40, 1).Bytes, Fit(40, 3).Bytes);
    }

    [Fact]
    public void Too_few_replicates_or_none_are_refused()
    {
        Assert.ThrowsAny<ArgumentException>(() =>
            new GaussianFamily().Fit(Table.Iris.Rows, 4, new() { NumberOfReplicates = 10 }));
        GaussianMixture plain = new GaussianFamily().Fit(Table.Iris.Rows, 4, new() { NumberOfClusters = 2 });
        Assert.Contains(
            "NumberOfReplicates", Assert.Throws<InvalidOperationException>(() => plain.Estimate(one => one.Weights[0])).Message);
    }

    [Theory]
    [InlineData(WeightKind.Sampling)]
    [InlineData(WeightKind.Automatic)]
    public void An_updates_weights_are_not_taken_as_counts_because_the_first_were_all_one(WeightKind kind)
    {
        var options = new TrainingOptions { NumberOfClusters = 1, Seed = 0, NumberOfReplicates = 400, WeightKind = kind };
        GaussianMixture first = new GaussianFamily().Fit(Generate.Normals(new Random(1), 20), 1, options);

        var updated = (GaussianMixture)first.Update(Generate.Normals(new Random(2), 900), [.. Enumerable.Repeat(20.5, 900)]);

        Assert.InRange(updated.Estimate(model => model.GetMean(0)[0]).StandardError * 30, 0.85, 1.15);
    }
}
