using MathNet.Numerics.Distributions;

namespace OnlineEm.Tests.Families;

public class GateTests
{
    private static readonly RegressionFamily Gated = new() { HasGate = true };

    public static TheoryData<string> Algorithms => Cross.Algorithms;

    [Theory]
    [InlineData(1000, 1, 0)]
    [InlineData(50_000, 1, 0)]
    [InlineData(2000, 1e-6, 0)]
    [InlineData(2000, 1e3, 1e9)]
    public void Each_line_predicts_for_its_own_side(int count, double unit, double offset)
    {
        double[] Rows(int seed, int rows) => TwoLines(seed, rows).MapRows(2, row => [offset + (unit * row[0]), row[1]]);
        double[] errors = [.. Enumerable.Range(0, 5).Select(seed =>
            Error(Gated.Fit(Rows(seed, count), 2, new() { NumberOfClusters = 2, Seed = seed }).Reloaded(), Rows(99, 20_000)))];

        Assert.InRange(errors.Average(), 0.95, 1.15);
        Assert.True(Error(new RegressionFamily().Fit(Rows(0, count), 2, new() { NumberOfClusters = 2 }), Rows(99, 2000)) > 4);
    }

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Every_algorithm_recovers_a_soft_gate(string algorithm)
    {
        var options = new TrainingOptions { NumberOfClusters = 3, Seed = 0, Algorithm = Cross.Algorithm(algorithm) };
        RegressionMixture fitted = Gated.Fit(Soft(1, 6000), 3, options);

        double[] weights = new double[3];
        foreach (double[] x in (double[][])[[0, 0], [1, -1], [-1, 0.5]])
        {
            fitted.GetWeights(x, weights);
            IEnumerable<double> byLevel = Enumerable.Range(0, 3).OrderBy(fitted.GetIntercept).Select(k => weights[k]);
            Assert.All(byLevel.Zip(TrueWeights(x)), pair => Assert.Equal(pair.Second, pair.First, 0.04));
        }

        Assert.Equal((3 * 4) + (2 * 3), fitted.NumberOfParameters);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-9)]
    public void Small_weights_give_the_same_gate(double weight)
    {
        double[] rows = TwoLines(1, 1500);
        double Slope(double each) =>
            Gated.Fit(rows, 2, new() { NumberOfClusters = 2, Seed = 0 }, [.. Enumerable.Repeat(each, 1500)])
            .GetGateCoefficients(0)[0];

        Close.To(Slope(1), Slope(weight), 1e-3);
    }

    [Fact]
    public void A_fixed_expert_leaves_the_others_gate_free_and_its_weight_cannot_be_held()
    {
        double[] rows = TwoLines(1, 500);
        RegressionMixture initial = Gated.Fit(rows, 2, new() { NumberOfClusters = 2, Seed = 0 });
        int Count(FixedParts first, FixedParts second) =>
            Gated.Fit(rows, 2, new() { InitialMixture = initial, Fixed = { [0] = first, [1] = second } }).NumberOfParameters;

        Assert.Equal(3 + 2, Count(FixedParts.Distribution, FixedParts.None));
        Assert.Equal(0, Count(FixedParts.Distribution, FixedParts.Distribution));
        Assert.Contains(
            "With a gate", Assert.ThrowsAny<ArgumentException>(() => Count(FixedParts.Weight, FixedParts.None)).Message);
    }

    [Fact]
    public void The_fit_is_a_stationary_point_of_the_likelihood_with_its_prior()
    {
        double[] rows = Soft(2, 500);
        RegressionMixture fitted = Gated.Fit(rows, 3, new() { NumberOfClusters = 3, Seed = 0, Tolerance = 1e-14 });
        double Objective(int at, double step)
        {
            double[] numbers = fitted.Model.ToArray();
            numbers[at] += step;
            var moved = (RegressionMixture)Mixture.Of(fitted.State with { Model = fitted.Model.With(numbers) });
            return moved.Model.LogPrior() + rows.Chunk(3).Sum(row => Math.Log(Density(moved, row)));
        }

        Close.To(Objective(0, 0) - fitted.Model.LogPrior(), fitted.Report.LogLikelihood);
        Assert.All(Enumerable.Range(3, 21), at => Assert.Equal(0, (Objective(at, 1e-5) - Objective(at, -1e-5)) / 2e-5, 1e-3));
    }

    [Fact]
    public void The_gate_goes_on_learning_in_updates()
    {
        Mixture first = Gated.Fit(TwoLines(1, 60), 2, new() { NumberOfClusters = 2, Seed = 0 }).Reloaded();
        double[] test = TwoLines(2, 20_000, boundary: 1);

        Mixture moved = first.Update(TwoLines(3, 100_000, boundary: 1), options: new() { HalfLife = 2000 });

        Assert.True(Error(first, test) > 1.3);
        Assert.InRange(Error(moved, test), 0.95, 1.1);
    }

    [Fact]
    public void A_feature_that_parts_the_clusters_leaves_the_gate_finite()
    {
        double[] rows = TwoLines(1, 500).MapRows(2, row => [row[0], row[0] < 0 ? 0 : 1, 2 * row[0], 5, row[1]]);

        RegressionMixture fitted = Gated.Fit(rows, 5, new() { NumberOfClusters = 2, Seed = 0, Tolerance = 0 });

        Assert.All(fitted.GetGateCoefficients(0), coefficient => Assert.InRange(coefficient, -100, 100));
        Assert.Equal(-4e6, fitted.PredictResponse([-1e6, 0, -2e6, 5]), 2e5);
    }

    [Fact]
    public void Drawn_rows_follow_the_gate()
    {
        RegressionMixture fitted = Gated.Fit(TwoLines(1, 3000), 2, new() { NumberOfClusters = 2, Seed = 0 });

        Assert.InRange(Error(fitted, fitted.Sample(5000, new Random(1))), 0.9, 1.15);
    }

    private static double Density(RegressionMixture model, double[] row)
    {
        double[] odds = [.. Enumerable.Range(0, 3).Select(k => model.GetGateCoefficients(k))
            .Select(gate => Math.Exp((gate[0] * row[0]) + (gate[1] * row[1]) + gate[2]))];
        return odds.Select((own, k) => own / odds.Sum()
            * Normal.PDF(model.PredictResponse(row.AsSpan(0, 2), k), Math.Sqrt(model.GetNoiseVariance(k)), row[2])).Sum();
    }

    private static double Error(Mixture model, double[] rows) =>
        Math.Sqrt(rows.Chunk(2).Average(row => Math.Pow(((RegressionMixture)model).PredictResponse([row[0]]) - row[1], 2)));

    private static double[] TwoLines(int seed, int count, double boundary = 0)
    {
        var random = new Random(seed);
        return ContinuousUniform.Samples(random, -5, 5).Take(count).ToArray()
            .MapRows(1, x => [x[0], Normal.Sample(random, x[0] < boundary ? 4 * x[0] : 10 - (3 * x[0]), 1)]);
    }

    private static double[] TrueWeights(double[] x) =>
        PlainGaussianEm.Softmax([0, (1.5 * x[0]) - 0.5, x[1] - x[0]]).ToArray();

    private static double[] Soft(int seed, int count)
    {
        var random = new Random(seed);
        double Response(double[] x, int k) => Normal.Sample(random, (8 * k) + ((k - 1) * x[0]) + x[1], 1);
        return Generate.Normals(random, 2 * count)
            .MapRows(2, x => [.. x, Response(x, Categorical.Sample(random, TrueWeights(x)))]);
    }
}
