using MathNet.Numerics.Distributions;
using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Families;

/// <summary>Single families against peers' values, closed forms and the papers' designs.</summary>
public class DesignTests
{
    [Fact]
    public void The_default_reaches_the_Poisson_optimum_of_flexmix() =>
        Assert.All(Enumerable.Range(0, 20), seed =>
            Close.To(
                -210.2179,
                new PoissonFamily()
                    .Fit(Table.Load("discoveries.csv", 1).Rows, 1, new() { NumberOfClusters = 2, Seed = seed })
                    .Report.LogLikelihood,
                1e-5
            )
        );

    [Theory]
    [InlineData("gamma")]
    [InlineData("student-t")]
    public void Fits_to_the_designs_of_Nguyen_and_Forbes_beat_the_truth(string name) => Assert.All(Enumerable.Range(0, 3), seed =>
        {
            Mixture truth = name == "gamma" ? Designs.Gamma : Designs.Student;
            double[] rows = truth.Sample(100_000, new Random(seed));
            Assert.InRange(
                FamilyCase.All[name].Fit(rows, 1, new() { NumberOfClusters = 3, Seed = seed }).Report.LogLikelihood
                    - LogDensities(truth, rows).Sum(),
                0,
                20
            );
        });

    [Fact]
    public void Fits_to_their_unidentified_designs_have_the_same_densities()
    {
        double[] grid = [.. Enumerable.Range(1, 19).Select(i => i / 20.0)],
            states = [1, 1, 1, -1, -1, 1, -1, -1];
        Mixture beta = new BetaFamily().Fit(
            Designs.Beta.Sample(100_000, new Random(1)),
            1,
            new() { NumberOfClusters = 3, Seed = 0 }
        );
        Close.To(LogDensities(Designs.Beta, grid).Select(Math.Exp), LogDensities(beta, grid).Select(Math.Exp), 0.03);
        Mixture boltzmann = new BoltzmannFamily().Fit(
            Designs.Boltzmann.Sample(100_000, new Random(1)),
            2,
            new() { NumberOfClusters = 3, Seed = 0 }
        );
        Close.To(
            LogDensities(Designs.Boltzmann, states).Select(Math.Exp),
            LogDensities(boltzmann, states).Select(Math.Exp),
            0.005
        );
    }

    [Fact]
    public void Densities_match_MathNet()
    {
        Close.To(
            StudentT.PDFLn(1, 2, 3.5, -4),
            new StudentTMixture(
                [1],
                [
                    [1],
                ],
                [Designs.Variance(4)],
                [3.5]
            ).LogDensity([-4])
        );
        Close.To(
            Gamma.PDFLn(2.5, 1 / 3.0, 4),
            new GammaMixture(
                [1],
                [
                    [2.5],
                ],
                [
                    [3],
                ]
            ).LogDensity([4])
        );
        Close.To(
            Beta.PDFLn(0.5, 3, 0.2),
            new BetaMixture(
                [1],
                [
                    [0.5],
                ],
                [
                    [3],
                ]
            ).LogDensity([0.2])
        );
        Close.To(
            Poisson.PMFLn(280, 300),
            new PoissonMixture(
                [1],
                [
                    [280],
                ]
            ).LogDensity([300])
        );
        Close.To(
            Math.Log(new Multinomial([0.2, 0.3, 0.5], 6).Probability([1, 0, 5])),
            new MultinomialMixture(
                [1],
                [
                    [2, 3, 5],
                ],
                6
            ).LogDensity([1, 0, 5])
        );
    }

    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(3, 2)]
    [InlineData(4, -3)]
    [InlineData(1, -40)]
    [InlineData(30, 1)]
    public void Skewed_densities_match_the_integral_over_the_latent_number(int width, double cell)
    {
        double[] row = [.. Enumerable.Repeat(cell, width)],
            origin = new double[width],
            skew = [.. Enumerable.Repeat(0.7, width)];
        double[,] unit = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseIdentity<double>(width).ToArray();
        static double LogIntegral(Func<double, double> log) =>
            PlainGaussianEm.LogSumExp([
                .. Enumerable.Range(-6000, 7500).Select(i => log(Math.Exp(i * 0.005)) + (i * 0.005) + Math.Log(0.005)),
            ]);

        Close.To(
            LogIntegral(v => (width * Normal.PDFLn(0.7 * v, 1, cell)) - v),
            new SkewedNormalMixture([1], [origin], [unit], [skew]).LogDensity(row),
            1e-8
        );
        Close.To(
            LogIntegral(v =>
                (width * Normal.PDFLn(0.7 * v, Math.Sqrt(v), cell))
                + (0.5 * Math.Log(1.5 / (2 * Math.PI * v * v * v)))
                - (0.75 * (v - 1) * (v - 1) / v)
            ),
            new NormalInverseGaussianMixture([1], [origin], [unit], [skew], [1.5]).LogDensity(row),
            1e-8
        );
    }

    [Theory]
    [InlineData(0.02, 0.05)]
    [InlineData(0.05, 300)]
    [InlineData(4e5, 7e5)]
    public void The_Newton_steps_converge_at_extreme_shapes(double alpha, double beta)
    {
        double[] parameters = new double[2];
        double Digamma(double x) => MathNet.Numerics.SpecialFunctions.DiGamma(x);
        OnlineEm.Families.Independent.BetaDistribution.Instance.Maximize(
            [Digamma(alpha) - Digamma(alpha + beta), Digamma(beta) - Digamma(alpha + beta)],
            0,
            parameters
        );
        Close.To([1, 1], [parameters[0] / alpha, parameters[1] / beta], 1e-6);
        OnlineEm.Families.Independent.GammaDistribution.Instance.Maximize(
            [Digamma(alpha) + Math.Log(beta), alpha * beta],
            0,
            parameters
        );
        Close.To([1, 1], [parameters[0] / alpha, parameters[1] / beta], 1e-6);
    }

    [Fact]
    public void Outliers_do_not_move_Student_clusters_and_the_degrees_can_be_fixed()
    {
        double[] rows = [.. Generate.Groups(1, 300, 2, 1, 0, 10, 20), 1e9, 1e9, -1e12, 5, 300, -300];
        var fitted = (StudentTMixture)
            new StudentTFamily { DegreesOfFreedom = 4 }
                .Fit(rows, 2, new() { NumberOfClusters = 3, Seed = 0 })
                .Reloaded()
                .Update(rows);
        Close.To([0, 10, 20], Enumerable.Range(0, 3).Select(k => fitted.GetLocation(k)[0]).Order(), 0.2);
        Assert.Equal((4, 17), (fitted.GetDegreesOfFreedom(2), fitted.NumberOfParameters));
    }

    [Fact]
    public void A_value_on_the_boundary_is_read_the_same_in_fitting_and_scoring()
    {
        var one = new TrainingOptions { NumberOfClusters = 1 };
        Mixture gamma = new GammaFamily().Fit([0, 0.2, 1, 3], 1, one).Reloaded(),
            beta = new BetaFamily().Fit([0, 0.3, 0.9, 1], 1, one).Reloaded();
        Close.To(new GammaFamily().Fit([0.1, 0.2, 1, 3], 1, one).Report.LogLikelihood, gamma.Report.LogLikelihood);
        Close.To(new BetaFamily().Fit([0.05, 0.3, 0.9, 0.95], 1, one).Report.LogLikelihood, beta.Report.LogLikelihood);
        Close.To(
            [gamma.LogDensity([0.1]), beta.LogDensity([0.05]), beta.LogDensity([0.95])],
            [gamma.LogDensity([0]), beta.LogDensity([0]), beta.LogDensity([1])]
        );
    }

    [Fact]
    public void Pseudo_counts_give_the_Dirichlet_estimate() =>
        Close.To(
            [6 / 15.0, 7 / 15.0, 2 / 15.0],
            new MultinomialFamily { PseudoCount = 2 }
                .Fit([1, 5, 0, 3, 0, 0], 3, new() { NumberOfClusters = 1 })
                .GetProbabilities(0)
        );

    [Fact]
    public void Boltzmann_machines_take_either_coding_up_to_their_limit()
    {
        var random = new Random(1);
        double[] flags =
        [
            .. Enumerable.Range(0, 600 * 12).Select(i => random.NextDouble() < (i / 12 % 2 == 0 ? 0.15 : 0.85) ? 1.0 : 0),
        ];
        var options = new TrainingOptions
        {
            NumberOfClusters = 2,
            Seed = 0,
            NumberOfStarts = 1,
            MaximumNumberOfPasses = 3,
        };
        BoltzmannMixture fitted = new BoltzmannFamily().Fit(flags, 12, options);
        Assert.Equal(
            fitted.GetInteractions(0),
            new BoltzmannFamily().Fit([.. flags.Select(flag => (2 * flag) - 1)], 12, options).GetInteractions(0)
        );
        Assert.Equal([0.0, 1], fitted.Sample(10, random).Distinct().Order());
        Assert.Contains(
            "at most 16 columns",
            Assert.Throws<ArgumentException>(() => new BoltzmannFamily().Fit(new double[17], 17, options)).Message
        );
        Assert.Contains(
            "both -1 and 0",
            Assert.Throws<ArgumentException>(() => new BoltzmannFamily().Fit([-1, 0, 1], 1, options)).Message
        );
    }
}
