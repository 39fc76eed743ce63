using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace OnlineEm.Tests.Families;

public class ConditionalTests
{
    private const double Gap = double.NaN;

    public static TheoryData<string> Families => [.. FamilyCase.All.Keys];

    [Theory]
    [InlineData("full")]
    [InlineData("diagonal")]
    [InlineData("factor")]
    [InlineData("skewed table")]
    [InlineData("left-skewed table")]
    public void A_cells_figures_are_those_of_the_density_along_it(string kind)
    {
        var random = new Random(1);
        double sign = kind.StartsWith("left", StringComparison.Ordinal) ? -1 : 1;
        double[] rows = Generate.Blobs(2, 900, 4, 2, 1.5)
            .MapRows(4, x =>
                [x[0], kind.EndsWith("table", StringComparison.Ordinal) ? sign * Math.Exp(x[1] / 3) : x[1], x[2] + x[1], x[3]]);
        var options = new TrainingOptions { NumberOfClusters = 2, Seed = 0 };
        Mixture model = kind switch
        {
            "full" => new GaussianFamily().Fit(rows, 4, options),
            "diagonal" => new GaussianFamily(CovarianceShape.Diagonal).Fit(rows, 4, options),
            "factor" => new FactorFamily(2).Fit(rows, 4, options),
            _ => new TableFamily { Columns = [ColumnModel.Number, ColumnModel.SkewedNumber], HasNoiseComponent = false }.Fit(
                rows, 4, options),
        };

        ConditionalDistribution given = model.Condition([rows[0], Gap, rows[2], Gap]);

        const double Step = 0.002;
        double[] grid = [.. Enumerable.Range(-30_000, 60_001).Select(i => i * Step)];
        double[] masses = Array.ConvertAll(grid, x => Math.Exp(model.LogDensity([rows[0], x, rows[2], Gap])));
        double total = masses.Sum();
        double Expect(Func<double, double> f) => grid.Zip(masses, (x, mass) => f(x) * mass / total).Sum();
        double mean = Expect(x => x), variance = Expect(x => (x - mean) * (x - mean));
        Close.To([mean, variance], [given.GetMean(1), given.GetVariance(1)], 1e-4);
        Assert.All((double[])[0.05, 0.5, 0.99], share =>
            Assert.Equal(share, given.GetQuantile(1, share) is var quantile ? Expect(x => x <= quantile ? 1 : 0) : 0, 0.01));

        double[][] draws = [.. Enumerable.Range(0, 20_000).Select(_ => given.Sample(random))];
        Assert.All(draws, draw => Assert.Equal((rows[0], rows[2]), (draw[0], draw[2])));
        Assert.Equal(mean, draws.Average(draw => draw[1]), 0.03 * Math.Sqrt(variance));
        Assert.Equal(1, draws.Select(draw => draw[1]).Variance() / variance, 0.08);
        Assert.Equal([rows[0], given.GetMean(1), rows[2], given.GetMean(3)], given.Impute());
    }

    [Theory]
    [InlineData("t", CovarianceShape.Full)]
    [InlineData("t", CovarianceShape.Diagonal)]
    [InlineData("skewed", CovarianceShape.Full)]
    [InlineData("nig", CovarianceShape.Full)]
    [InlineData("nig", CovarianceShape.Diagonal)]
    [Trait("Speed", "Slow")]
    public void Two_cells_of_a_heavy_tailed_or_skewed_row_follow_the_density_over_them(string kind, CovarianceShape shape)
    {
        double[] rows = Generate.Blobs(2, 900, 4, 2, 1.5).MapRows(4, x => [x[0], Math.Exp(x[1] / 4) + x[0], x[2] + x[1], x[3]]);
        var options = new TrainingOptions { NumberOfClusters = 2, Seed = 0 };
        Mixture model = kind == "t" ? new StudentTFamily(shape) { DegreesOfFreedom = 6 }.Fit(rows, 4, options)
            : kind == "nig" ? new NormalInverseGaussianFamily(shape).Fit(rows, 4, options)
            : new SkewedNormalFamily(shape).Fit(rows, 4, options);

        ConditionalDistribution given = model.Condition([rows[0], Gap, Gap, rows[3] + 2]);

        // The grid widens toward the tails.
        double[] steps = [.. Enumerable.Range(-300, 601).Select(i => i / 50.0)];
        (double X, double Y, double Mass)[] grid =
        [
            .. from s in steps from t in steps
               let x = given.GetMean(1) + Math.Sinh(s) let y = given.GetMean(2) + Math.Sinh(t)
               select (x, y, Math.Cosh(s) * Math.Cosh(t) * Math.Exp(model.LogDensity([rows[0], x, y, rows[3] + 2]))),
        ];
        double total = grid.Sum(one => one.Mass);
        double Expect(Func<double, double, double> f) => grid.Sum(one => f(one.X, one.Y) * one.Mass) / total;
        (double mean, double other) = (Expect((x, _) => x), Expect((_, y) => y));
        double variance = Expect((x, _) => (x - mean) * (x - mean)), quantile = given.GetQuantile(1, 0.9);
        Close.To([mean, other, variance], [given.GetMean(1), given.GetMean(2), given.GetVariance(1)], 1e-4);
        Assert.Equal(0.9, Expect((x, _) => x <= quantile ? 1 : 0), 0.01);

        var random = new Random(1);
        double[][] draws = [.. Enumerable.Range(0, 4000).Select(_ => given.Sample(random))];
        Assert.Equal(0.9, draws.Average(draw => draw[1] <= quantile ? 1 : 0), 0.02);
        Assert.Equal(Expect((x, y) => (x - mean) * (y - other) > 0 ? 1 : 0),
            draws.Average(draw => (draw[1] - mean) * (draw[2] - other) > 0 ? 1 : 0), 0.04);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(0.75)]
    [InlineData(0.99)]
    public void A_skewed_normal_that_is_all_skew_has_the_exponentials_quantiles(double share) => Assert.Equal(1,
        new SkewedNormalMixture([1], [[0.0]], [new[,] { { 1e-6 } }], [[10.0]]).Condition([Gap]).GetQuantile(0, share)
            / Exponential.InvCDF(0.1, share), 1e-3);

    [Theory]
    [InlineData(1, double.PositiveInfinity)]
    [InlineData(2, double.PositiveInfinity)]
    [InlineData(2.1, 21)]
    public void A_heavy_tail_has_its_true_variance_and_quantiles(double degrees, double variance)
    {
        ConditionalDistribution given = new StudentTMixture([1], [[0.0]], [new[,] { { 1.0 } }], [degrees]).Condition([Gap]);

        Assert.Equal(variance, given.GetVariance(0), 1e-9);
        Assert.Equal(StudentT.InvCDF(0, 1, degrees, 0.95), given.GetQuantile(0, 0.95), 1e-5);
    }

    [Fact]
    public void A_Boltzmann_machines_gaps_follow_the_probabilities_of_their_completions()
    {
        Mixture truth = FamilyCase.All["boltzmann"].Truth;
        double[] row = truth.Sample(1, new Random(1));
        double low = truth.Sample(50, new Random(1)).Min();
        double Mass(double first, double second) => Math.Exp(truth.LogDensity([first, second, .. row[2..]]));
        double total = Mass(1, 1) + Mass(1, low) + Mass(low, 1) + Mass(low, low);

        (ConditionalDistribution given, var random) = (truth.Condition([Gap, Gap, .. row[2..]]), new Random(1));

        Close.To((Mass(1, 1) + Mass(1, low)) / total, given.GetProbabilities(0)["1"]);
        Assert.Equal(
            Mass(1, 1) / total, Enumerable.Range(0, 10_000).Average(_ => given.Sample(random) is [1, 1, ..] ? 1 : 0), 0.02);
    }

    [Fact]
    public void The_known_indicators_of_a_one_hot_set_bear_on_its_missing_ones()
    {
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, 600).SelectMany(i => (i % 2 == 0 ? random.Next(2) : random.Next(3)) is var level
            ? (double[])[Normal.Sample(random, 6 * (i % 2), 1), level == 0 ? 1 : 0, level == 1 ? 1 : 0, level == 2 ? 1 : 0]
            : [])];
        TableMixture model = new TableFamily { HasNoiseComponent = false }.Fit(rows, 4, new() { NumberOfClusters = 2, Seed = 0 });
        double second = Math.Exp(model.LogDensity([3, 0, 1, 0])), third = Math.Exp(model.LogDensity([3, 0, 0, 1]));

        ConditionalDistribution notFirst = model.Condition([3, 0, Gap, Gap]), first = model.Condition([3, 1, Gap, Gap]);

        Close.To(second / (second + third), notFirst.GetProbabilities(2)["1"]);
        Assert.All(Enumerable.Range(0, 100), _ => Assert.Equal(1, notFirst.Sample(random)[1..].Sum()));
        Assert.Equal([3, 1, 0, 0], first.Impute());
        Assert.Equal([3, 1, 0, 0], first.Sample(random));
    }

    [Fact]
    public void A_small_tables_model_keeps_correlations_that_predict_though_BIC_would_drop_them()
    {
        // Each of 12 columns is correlated with the next alone, which no few factors can say.
        var random = new Random(1);
        double[] Rows(int count) => [.. Enumerable.Range(0, count).SelectMany(i =>
        {
            double[] noise = [.. Normal.Samples(random, 0, 1).Take(13)];
            return Enumerable.Range(0, 12).Select(j => noise[j] + (0.4 * noise[j + 1]) + (i % 2 * 3));
        })];
        double[] rows = Rows(150), others = Rows(2000);
        double HeldOut(Mixture model) => others.Chunk(12).Average(row => model.LogDensity(row));

        TableMixture chosen = new TableFamily().Fit(rows, 12, new() { Seed = 0 });

        CovarianceShape? byBic = chosen.Candidates.Single(one => one.IsChosen).Covariance;
        Assert.Equal(2, chosen.NumberOfClusters);
        Assert.Contains(chosen.Choices, choice => choice.Contains("predicts held-out rows better", StringComparison.Ordinal));
        Assert.True(HeldOut(chosen) > HeldOut(new TableFamily { Covariance = byBic }.Fit(rows, 12, new() { Seed = 0 })) + 0.2);
    }

    [Fact]
    public void Cells_are_drawn_jointly()
    {
        var model = new GaussianMixture([1], [[0, 0, 0]], [new[,] { { 1, 0.5, 0.5 }, { 0.5, 1, 0.9 }, { 0.5, 0.9, 1 } }]);
        (ConditionalDistribution given, var random) = (model.Condition([2, Gap, Gap]), new Random(1));

        double[][] draws = [.. Enumerable.Range(0, 20_000).Select(_ => given.Sample(random))];

        Assert.Equal(0.9 - 0.25, draws.Select(draw => draw[1]).Covariance(draws.Select(draw => draw[2])), 0.03);
    }

    [Theory]
    [MemberData(nameof(Families))]
    [Trait("Speed", "Slow")]
    public void Every_family_predicts_its_own_rows_or_says_that_it_cannot(string name)
    {
        Mixture truth = FamilyCase.All[name].Truth;
        double[][] rows = [.. truth.Sample(name == "custom" ? 300 : truth is LatentNormalMixture ? 1000 : 3000, new Random(1)).Chunk(truth.Dimension)];
        if (truth is MultinomialMixture)
        {
            Assert.Contains(truth.Family.Id, Assert.Throws<NotSupportedException>(() => truth.Condition(rows[0])).Message);
            return;
        }

        int last = truth.Dimension - 1;
        (double Value, ConditionalDistribution Given)[] cases =
            [.. rows.Select(row => (row[last], truth.Condition([.. row[..last], Gap])))];
        double error = 4 / Math.Sqrt(rows.Length);
        if (truth is not CategoricalMixture)
        {
            double[] scores =
                [.. cases.Select(one => (one.Value - one.Given.GetMean(last)) / Math.Sqrt(one.Given.GetVariance(last)))];
            Assert.Equal(0, scores.Average(), error);
            Assert.Equal(1, scores.Variance(), 4 * error);
            double[] excess = [.. cases.Select(one => one.Value - one.Given.GetQuantile(last, 0.8))];
            Assert.InRange(
                0.8, excess.Average(one => one < 0 ? 1 : 0) - (error / 2), excess.Average(one => one <= 0 ? 1 : 0) + (error / 2));
        }

        if (truth is CategoricalMixture or BernoulliMixture)
        {
            double[] row = [.. rows[0][..last], Gap];
            Close.To(Math.Exp(truth.LogDensity(rows[0]) - truth.LogDensity(row)),
                truth.Condition(row).GetProbabilities(last)[$"{rows[0][last]}"]);
        }
    }

    [Fact]
    public void A_count_has_whole_quantiles()
    {
        ConditionalDistribution given = new PoissonMixture([1], [[3.5, 1e9]]).Condition([Gap, Gap]);

        Assert.All((double[])[0.01, 0.3, 0.5, 0.999], share =>
            Assert.Equal(Enumerable.Range(0, 50).First(count => Poisson.CDF(3.5, count) >= share), given.GetQuantile(0, share)));
        Assert.Equal([3, 1e9], given.Impute());
    }

    [Fact]
    public void A_row_that_cannot_be_scored_keeps_its_gaps()
    {
        ConditionalDistribution given = new PoissonMixture([1], [[3.5, 2]]).Condition([-1, Gap]);

        Assert.Equal([-1, Gap], given.Impute());
        Assert.Equal([-1, Gap], given.Sample(new Random(1)));
        Assert.Equal([Gap, -1, 0], [given.GetQuantile(1, 0.5), given.GetQuantile(0, 0.5), given.GetVariance(0)]);
    }

    [Fact]
    public void A_tables_predictions_are_whole_and_not_negative_where_its_values_were()
    {
        var random = new Random(1);
        double[] rows = [.. Enumerable.Range(0, 500).SelectMany(_ =>
            (double[])[Poisson.Sample(random, 0.7), Math.Abs(Normal.Sample(random, 0, 1)), Normal.Sample(random, 2, 1)])];
        var family = new TableFamily { Columns = [ColumnModel.Number, ColumnModel.Number, ColumnModel.Number] };

        ConditionalDistribution given = family.Fit(rows, 3, new() { NumberOfClusters = 1 }).Reloaded().Condition([Gap, Gap, Gap]);

        double[][] draws = [given.Impute(), .. Enumerable.Range(0, 2000).Select(_ => given.Sample(random))];
        Assert.All(draws, draw => Assert.True(double.IsInteger(draw[0]) && double.IsPositive(draw[0]) && draw[1] >= 0));
        Assert.Contains(draws, draw => draw[2] < 0);
        Assert.Equal(0, given.GetQuantile(0, 0.01));
    }
}
