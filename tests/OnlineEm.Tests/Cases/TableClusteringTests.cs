using MathNet.Numerics.Distributions;

namespace OnlineEm.Tests;

/// <summary>The clusters that the table family finds with no settings, on each kind of table that defeats a plain Gaussian fit.</summary>
public class TableClusteringTests
{
    private static readonly Dictionary<string, Kind> Kinds = new()
    {
        ["a pile apart in every column"] = new(4, 240, (r, k) =>
            k == 0 ? [255, 255, 255] : [.. Enumerable.Range(1, 3).Select(j => Math.Round(N(r, j == k ? 180 : 40, 10)))]),
        ["one group spends nothing"] = new(2, 240, (r, k) => [N(r, 18 + (25 * k), 3), N(r, 10, 2), k * N(r, 300, 50)]),
        ["zeros in every group"] = new(2, 400, (r, k) => [N(r, 6 * k), N(r, 6 * k), Math.Max(0, Math.Round(N(r, 20, 100)))]),
        ["fifteen rows"] = new(3, 15, (r, k) => [N(r, 20 * k), N(r, 20 * (k % 2))]),
        ["a rare flag"] = new(3, 300, (r, k) => [N(r, 8 * k), N(r, 8 * (k % 2)), r.Next(80) == 0 ? 1 : 0]),
        ["unrelated dummies"] = new(3, 300, (r, k) => [N(r, 8 * k), N(r, 8 * (k % 2)), .. OneHot(r.Next(4), 4)]),
        ["few rows for 40 columns"] = new(3, 90, (r, k) => [.. Enumerable.Range(0, 40).Select(j => N(r, j % 3 == k ? 3 : 0))]),
        ["embeddings"] = new(3, 60, (r, k) => [.. Enumerable.Range(0, 300).Select(j => N(r, j % 3 == k ? 1.5 : 0))]),
        ["skew"] = new(3, 600, (r, k) => [Math.Exp(N(r, 2.5 * k, 0.4)), Math.Exp(N(r, 2.5 * (k % 2), 0.4))]),
        ["boxes"] = new(5, 300, (r, k) => [(30 * (k % 3)) + r.Next(18), (30 * (k / 3)) + r.Next(18)]),
        ["flags coded 1 and 2"] = new(2, 240, (r, k) =>
            [.. Enumerable.Range(0, 8).Select(j => r.NextDouble() < (j % 2 == k ? 0.93 : 0.07) ? 2.0 : 1)]),
        ["categories"] = new(3, 300, (r, k) => [.. Enumerable.Range(0, 7).Select(j => r.Next(8) == 0 ? r.Next(3) : (j + k) % 3.0)]),
        ["gaps"] = new(3, 300, (r, k) =>
            [.. Enumerable.Range(0, 6).Select(j => r.Next(8) == 0 ? double.NaN : N(r, j % 3 == k ? 7 : 0))]),
        ["heavy tails"] = new(2, 600, (r, k) => [StudentT.Sample(r, 14 * k, 1, 4), StudentT.Sample(r, 0, 1, 4)]),
        ["a grid of 25"] = new(25, 1000, (r, k) => [N(r, 10 * (k % 5)), N(r, 10 * (k / 5))]),
        ["small counts"] = new(2, 600, (r, k) => [N(r, 6 * k), N(r, 0), Poisson.Sample(r, 1)]),
        ["more groups than the usual range"] = new(12, 480, (r, k) => [N(r, 10 * (k % 4)), N(r, 10 * (k / 4))]),
    };

    private static readonly Dictionary<string, Func<Random, double>> Noises = new()
    {
        ["normal"] = r => N(r, 0),
        ["uniform"] = r => r.NextDouble(),
        ["log-normal"] = r => Math.Exp(N(r, 0)),
        ["Student t"] = r => StudentT.Sample(r, 0, 1, 3),
        ["exponential"] = r => Exponential.Sample(r, 1),
        ["counts"] = r => Geometric.Sample(r, 0.3),
        ["piles of zeros"] = r => Math.Max(0, N(r, 0.2)),
        ["categories"] = r => r.Next(4),
    };

    public static TheoryData<string> KindNames => [.. Kinds.Keys];

    public static TheoryData<string> NoiseNames => [.. Noises.Keys];

    [Theory]
    [MemberData(nameof(KindNames))]
    public void The_groups_are_found_whether_or_not_their_number_is_given(string name)
    {
        Kind kind = Kinds[name];
        foreach (TrainingOptions options in (TrainingOptions[])[new() { Seed = 1 }, new() { Seed = 2, NumberOfClusters = kind.Groups }])
        {
            double[][] rows = kind.Rows(options.Seed.Value);
            TableMixture fitted = Fit(rows, options);

            Assert.Equal(kind.Groups, fitted.NumberOfClusters);
            Assert.InRange(Agreement.AdjustedRandIndex(kind.Labels, Labels(fitted, rows)), 0.93, 1);
            Assert.Equal(fitted.Weights.OrderDescending(), fitted.Weights);
        }
    }

    [Theory]
    [MemberData(nameof(NoiseNames))]
    [Trait("Speed", "Slow")]
    public void Structureless_rows_are_one_cluster_nine_times_in_ten(string name)
    {
        TableMixture[] fits = [.. Enumerable.Range(0, 20).Select(seed =>
        {
            (var random, int count, int width) = (new Random(seed), 50 << (seed % 4), 1 + (seed % 3));
            return new TableFamily().Fit(
                [.. Enumerable.Range(0, count * width).Select(_ => Noises[name](random))], width, new() { Seed = seed });
        })];

        Assert.InRange(fits.Count(fit => fit.NumberOfClusters == 1), 18, 20);
        Assert.All(fits.Where(fit => fit.NumberOfClusters == 1), fit => Assert.True(fit.Warns(MixtureWarningKind.UncertainClusters)));
    }

    [Theory]
    [InlineData("skew")]
    [InlineData("zeros in every group")]
    [InlineData("unrelated dummies")]
    public void Neither_units_nor_the_order_of_columns_matter(string name)
    {
        // One cluster too many has no right answer, so any dependence would show.
        double[][] rows = Kinds[name].Rows(3);
        var options = new TrainingOptions { Seed = 1, NumberOfClusters = Kinds[name].Groups + 1 };
        double[][] other = [.. rows.Select(row => (double[])[.. row[2..].Reverse(), (1.8 * row[1]) + 32, 1e-6 * row[0]])];

        Assert.Equal(Labels(Fit(rows, options), rows), Labels(Fit(other, options), other));
    }

    [Fact]
    public void Outliers_are_set_apart_and_take_no_cluster()
    {
        double[][] rows = [[999, 2], [3, -999], [-500, 700], .. Generate.Groups(1, 150, 2, 1, 0, 8).Chunk(2)];
        TableMixture fitted = Fit(rows, new() { Seed = 1 });

        Assert.Equal(2, fitted.NumberOfClusters);
        Assert.Equal([0, 1, 2], Enumerable.Range(0, rows.Length).Where(i => fitted.GetNoiseProbability(rows[i]) > 0.5));
        Assert.All([0, 1], k => Assert.InRange(fitted.GetStandardDeviations(k)[0], 0.8, 1.2));
        Assert.Equal(0, Fit(rows[3..], new() { Seed = 1 }).NoiseWeight);
    }

    [Fact]
    public void A_ring_of_components_is_one_cluster_unless_merging_is_off()
    {
        var kind = new Kind(2, 1000, (r, k) => r.NextDouble() * 2 * Math.PI is var angle
            ? [N(r, 12 * k * Math.Cos(angle)), N(r, 12 * k * Math.Sin(angle))]
            : []);
        double[][] rows = kind.Rows(1);
        TableMixture merged = Fit(rows, new() { Seed = 1 });
        TableMixture apart = new TableFamily { MergesComponents = false }.Fit([.. rows.SelectMany(row => row)], 2, new() { Seed = 1 });

        Assert.Equal(2, merged.NumberOfClusters);
        Assert.InRange(Agreement.AdjustedRandIndex(kind.Labels, Labels(merged, rows)), 0.99, 1);
        Assert.InRange(apart.NumberOfClusters, 5, 32);
        Assert.Equal(apart.NumberOfClusters, apart.NumberOfComponents);
        Assert.InRange(merged.Report.MeanLogLikelihood - apart.Report.MeanLogLikelihood, -0.02, 0.02);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(2500)]
    public void The_scale_of_sampling_weights_does_not_decide_the_number(double scale)
    {
        var random = new Random(1);
        double[] weights = [.. Enumerable.Range(0, 300).Select(_ => scale * (0.5 + random.NextDouble()))];
        TableMixture fitted = new TableFamily().Fit(Generate.Groups(1, 150, 2, 1, 0, 5), 2, new() { Seed = 1 }, weights);

        Assert.Equal(2, fitted.NumberOfClusters);
        Assert.True(fitted.Warns(MixtureWarningKind.GuessedWeights));
    }

    [Fact]
    public void A_range_is_kept_to_unless_it_may_widen()
    {
        double[][] rows = Kinds["more groups than the usual range"].Rows(1);
        TableMixture bounded = Fit(rows, new() { Seed = 1, Selection = new ModelSelection(2, 6) });

        Assert.InRange(bounded.NumberOfClusters, 2, 6);
        Assert.True(bounded.Warns(MixtureWarningKind.UncertainClusters));
        Assert.Equal(12, Fit(rows, new() { Seed = 1, Selection = new ModelSelection() }).NumberOfClusters);
    }

    [Fact]
    public void Rows_beyond_the_searched_sample_are_learned_and_threads_do_not_matter()
    {
        double[] rows = Generate.Groups(1, 10_000, 2, 1, 0, 6);
        TableMixture[] fits =
            [.. ((int[])[1, 3]).Select(threads => new TableFamily().Fit(rows, 2, new() { Seed = 1, NumberOfThreads = threads }))];

        Assert.Equal(fits[0].ToBytes(), fits[1].ToBytes());
        Assert.Equal(rows.Chunk(2).Take(10_000).Average(row => row[0]), Math.Min(fits[0].GetMeans(0)[0], fits[0].GetMeans(1)[0]), 1e-3);
    }

    [Fact]
    public void A_table_with_nothing_to_go_by_is_refused() =>
        Assert.Contains("No column can tell", Assert.ThrowsAny<Exception>(() => Fit([[1, 5], [1, 5], [1, 5]], new())).Message);

    private static double N(Random random, double mean, double deviation = 1) => Normal.Sample(random, mean, deviation);

    private static IEnumerable<double> OneHot(int level, int levels) => Enumerable.Range(0, levels).Select(j => j == level ? 1.0 : 0);

    private static TableMixture Fit(double[][] rows, TrainingOptions options) =>
        new TableFamily().Fit([.. rows.SelectMany(row => row)], rows[0].Length, options);

    private static int[] Labels(Mixture mixture, double[][] rows) => mixture.PredictAll([.. rows.SelectMany(row => row)]);

    private sealed record Kind(int Groups, int Count, Func<Random, int, double[]> Row)
    {
        public int[] Labels => [.. Enumerable.Range(0, Count).Select(i => i % Groups)];

        public double[][] Rows(int seed) => new Random(seed) is var random ? Array.ConvertAll(Labels, k => Row(random, k)) : [];
    }
}
