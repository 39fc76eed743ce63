using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Families;

/// <summary>
/// Each family at odd and even widths, on both sides of the vector sizes, and at small, usual and large values of the parameter
/// that shapes it.
/// </summary>
public class WidthTests
{
    private static readonly int[] Widths = [1, 2, 3, 4, 5, 8, 9, 25];

    private static readonly Dictionary<string, double[]> Shapes = new()
    {
        ["gaussian"] = [1e-12, 1, 1e12],
        ["student-t"] = [0.7, 4, 300],
        ["skewed-normal"] = [0.05, 1, 20],
        ["normal-inverse-gaussian"] = [0.02, 0.5, 200],
        ["factor"] = [1e-4, 1, 20],
        ["poisson"] = [0.01, 31, 1e11],
        ["bernoulli"] = [0.005, 0.5, 0.995],
        ["multinomial"] = [1, 12, 3000],
        ["exponential"] = [1e-12, 1, 1e12],
        ["gamma"] = [0.05, 2, 1e6],
        ["beta"] = [0.3, 2, 1e5],
        ["boltzmann"] = [-0.2, 0.01, 0.2],
        ["regression"] = [1e-6, 1, 1e12],
        ["categorical"] = [2, 5, 17],
    };

    public static TheoryData<string, int> Cases => Cross.Of([.. Shapes.Keys], Widths);

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_density_is_that_of_the_definition(string name, int width) =>
        Assert.All(Shapes[name].Where(shape => name != "poisson" || shape < 1e6), shape =>
        {
            (Mixture model, Func<double[], double> reference) = Build(name, width, shape);
            double[] rows = model.Sample(12, new Random(width));
            double[] expected = [.. rows.Chunk(model.Dimension).Select(reference)];
            Close.To(expected, LogDensities(model, rows), 1e-7);
            Close.To(expected, rows.Chunk(model.Dimension).Select(row => model.LogDensity(row)), 1e-7);
        });

    // If the sampler, the density and the M-step agree, twice the gain is chi-squared with p degrees of freedom (Wilks).
    [Theory]
    [MemberData(nameof(Cases))]
    [Trait("Speed", "Slow")]
    public void A_fit_to_samples_beats_the_truth_by_chance_alone(string name, int width) =>
        Assert.All(Shapes[name], shape =>
        {
            Mixture truth = Build(name, width, shape).Model;
            double[] rows = truth.Sample(3000, new Random(width));
            var options = new TrainingOptions { NumberOfClusters = 1, Seed = 0, Tolerance = 1e-7 };
            Mixture fitted = FamilyCase.All[name].Fit(rows, truth.Dimension, options);
            double parameters = fitted.NumberOfParameters;
            Assert.InRange(
                2 * (fitted.Report.LogLikelihood - LogDensities(truth, rows).Sum()),
                -0.1,
                parameters + (5 * Math.Sqrt(2 * parameters)) + 8
            );
        });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_shape_of_a_normal_inverse_Gaussian_is_recovered(int width)
    {
        double[] rows = Build("normal-inverse-gaussian", width, 0.5).Model.Sample(30_000, new Random(1));
        Close.To(0.5, new NormalInverseGaussianFamily().Fit(rows, width, new() { NumberOfClusters = 1 }).GetShape(0), 0.04);
    }

    // As both shapes vanish, a beta draw is near 1 with the probability α / (α + β), and log x is near -Exp(α) otherwise.
    [Fact]
    public void Beta_draws_of_tiny_shapes_have_the_right_tails()
    {
        double[] draws = new BetaMixture([1], [[0.001]], [[0.003]]).Sample(100_000, new Random(1));
        Close.To(0.25, draws.Count(draw => draw > 0.5) / 1e5, 0.006);
        Close.To(0.75 * Math.Pow(1e-200, 0.001), draws.Count(draw => draw < 1e-200) / 1e5, 0.006);
    }

    // λ (v - 1)² / v is chi-squared with one degree of freedom. The noise is so slight here that a row is its latent number.
    [Theory]
    [InlineData(1e-10)]
    [InlineData(0.5)]
    [InlineData(1e6)]
    public void Inverse_Gaussian_draws_have_the_right_distribution(double shape)
    {
        double[] draws = new NormalInverseGaussianMixture([1], [[0]], [Designs.Variance(1e-60)], [[1]], [shape])
            .Sample(100_000, new Random(1));
        Assert.All((double[])[0.1, 1, 4], bound =>
            Close.To(ChiSquared.CDF(1, bound), draws.Count(v => v > 0 && shape * (v - 1) * (v - 1) / v < bound) / 1e5, 0.006)
        );
    }

    /// <summary>One cluster, and its log-density written plainly.</summary>
    private static (Mixture Model, Func<double[], double> Reference) Build(string name, int width, double shape)
    {
        double[] Fill(Func<int, double> value) => [.. Enumerable.Range(0, width).Select(value)];
        double[] mean = Fill(j => j - 1.5),
            rising = Fill(j => 1 + (0.25 * j)),
            skew = Fill(j => j % 2 == 0 ? 0.6 : -0.3),
            same = Fill(_ => shape);
        Matrix<double> scale = CreateMatrix.Dense<double>(width, width, (i, j) => Math.Pow(0.5, Math.Abs(i - j)));
        Matrix<double> precision = scale.Inverse();
        double logDeterminant = Math.Log(scale.Determinant());
        Func<double[], double> Independent(Func<double, int, double> log) => row => row.Select(log).Sum();

        // The log-density of a row under a normal with mean μ + shift δ and covariance stretch x Σ.
        Func<double, double, double> NormalAt(double[] row)
        {
            Vector<double> x = CreateVector.Dense(row) - CreateVector.Dense(mean),
                delta = CreateVector.Dense(skew);
            (double xx, double xd, double dd) = (x * precision * x, x * precision * delta, delta * precision * delta);
            return (shift, stretch) =>
                -0.5 * ((width * Math.Log(2 * Math.PI * stretch)) + logDeterminant
                    + ((xx - (2 * shift * xd) + (shift * shift * dd)) / stretch));
        }

        Func<double[], double> Integral(Func<Func<double, double, double>, double, double> log) =>
            row =>
            {
                Func<double, double, double> normal = NormalAt(row);
                IEnumerable<double> logs = Enumerable.Range(-15_000, 25_000).Select(i => i * 0.002);
                return PlainGaussianEm.LogSumExp([.. logs.Select(at => log(normal, Math.Exp(at)) + at)]) + Math.Log(0.002);
            };

        return name switch
        {
            "gaussian" => (new GaussianMixture([1], [mean], [(shape * scale).ToArray()]), row => NormalAt(row)(0, shape)),
            "student-t" => (
                new StudentTMixture([1], [mean], [scale.ToArray()], [shape]),
                Integral((normal, w) => normal(0, 1 / w) + Gamma.PDFLn(shape / 2, shape / 2, w))
            ),
            "skewed-normal" => (
                new SkewedNormalMixture([1], [mean], [scale.ToArray()], [Fill(j => shape * skew[j])]),
                Integral((normal, v) => normal(shape * v, 1) - v)
            ),
            "normal-inverse-gaussian" => (
                new NormalInverseGaussianMixture([1], [mean], [scale.ToArray()], [skew], [shape]),
                Integral((normal, v) =>
                    normal(v, v) + (0.5 * Math.Log(shape / (2 * Math.PI * v * v * v))) - (shape * (v - 1) * (v - 1) / (2 * v))
                )
            ),
            "factor" => Analyser(mean, Fill(j => shape * rising[j])),
            "poisson" => (new PoissonMixture([1], [same]), Independent((x, _) => Poisson.PMFLn(shape, (int)x))),
            "bernoulli" => (new BernoulliMixture([1], [same]), Independent((x, _) => Bernoulli.PMFLn(shape, (int)x))),
            "multinomial" => (
                new MultinomialMixture([1], [rising], (int)shape),
                row => SpecialFunctions.FactorialLn((int)shape)
                    + row.Select((x, j) => (x * Math.Log(rising[j] / rising.Sum())) - SpecialFunctions.FactorialLn((int)x)).Sum()
            ),
            "exponential" => (new ExponentialMixture([1], [same]), Independent((x, _) => Exponential.PDFLn(shape, x))),
            "gamma" => (new GammaMixture([1], [same], [rising]), Independent((x, j) => Gamma.PDFLn(shape, 1 / rising[j], x))),
            "beta" => (
                new BetaMixture([1], [same], [Fill(j => shape * (1 + rising[j]))]),
                Independent((x, j) => Beta.PDFLn(shape, shape * (1 + rising[j]), x))
            ),
            "categorical" => (
                new CategoricalMixture(
                    [1],
                    [[.. rising.Select(first => Enumerable.Range(0, (int)shape).Select(level => first + level).ToArray())]]
                ),
                Independent((x, j) => Math.Log((rising[j] + x) / (shape * (rising[j] + ((shape - 1) / 2)))))
            ),
            "boltzmann" => Machine(Math.Min(width, 11), shape),
            _ => (
                new RegressionMixture([1], [2], [skew], [shape]),
                row => Normal.PDFLn(2 + row.Zip(skew, (x, slope) => x * slope).Sum(), Math.Sqrt(shape), row[^1])
            ),
        };
    }

    private static (Mixture, Func<double[], double>) Analyser(double[] mean, double[] noise)
    {
        double[,] loadings = CreateMatrix.Dense<double>(mean.Length, 2, (j, f) => 2 * Math.Cos(j + (2.0 * f))).ToArray();
        var model = new FactorMixture([1], [mean], [loadings], [noise]);
        return (model, row => new DenseFactorModel(model, 0).LogDensity(row));
    }

    private static (Mixture, Func<double[], double>) Machine(int width, double interaction)
    {
        double Energy(double[] spins) => (0.1 * spins.Sum()) + (interaction * (Math.Pow(spins.Sum(), 2) - width) / 2);
        double[] State(int bits) => [.. Enumerable.Range(0, width).Select(j => (2.0 * ((bits >> j) & 1)) - 1)];
        double logNormalizer =
            PlainGaussianEm.LogSumExp([.. Enumerable.Range(0, 1 << width).Select(bits => Energy(State(bits)))]);
        return (
            new BoltzmannMixture(
                [1], [[.. Enumerable.Repeat(0.1, width)]], [CreateMatrix.Dense(width, width, interaction).ToArray()]),
            row => Energy(row) - logNormalizer
        );
    }
}
