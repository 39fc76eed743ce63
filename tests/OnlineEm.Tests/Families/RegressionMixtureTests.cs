using MathNet.Numerics.Differentiation;
using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Tests.Families;

public class RegressionMixtureTests
{
    private static readonly double[] Quadratics = Table
        .Load("npreg.csv", 2)
        .Rows.MapRows(2, row => [row[0], row[0] * row[0], row[1]]);

    [Fact]
    public void The_default_reaches_the_optimum_of_flexmix() => Assert.All(Enumerable.Range(0, 20), seed =>
        {
            RegressionMixture fitted = new RegressionFamily().Fit(Quadratics, 3, new() { NumberOfClusters = 2, Seed = seed });
            Assert.InRange(fitted.Report.LogLikelihood, -642.5451 - 0.01, -642);
            Assert.Equal(9, fitted.NumberOfParameters);
        });

    [Fact]
    public void Standard_errors_match_the_numerical_Hessian()
    {
        RegressionMixture fitted = new RegressionFamily().Fit(
            Quadratics,
            3,
            new()
            {
                NumberOfClusters = 2,
                Seed = 0,
                Tolerance = 1e-13,
            }
        );
        double[] Numbers(int k) => [.. fitted.GetCoefficients(k), fitted.GetIntercept(k), fitted.GetNoiseVariance(k)];
        double Cost(double[] x) =>
            -ContractTests
                .LogDensities(new RegressionMixture([x[8], 1 - x[8]], [x[2], x[6]], [x[..2], x[4..6]], [x[3], x[7]]), Quadratics)
                .Sum();
        var derivative = new NumericalDerivative { StepType = StepType.Absolute, StepSize = 2e-4 };
        double[] optimum = [.. Numbers(0), .. Numbers(1), fitted.Weights[0]];
        Matrix<double> covariance = CreateMatrix
            .Dense<double>(9, 9, (a, b) => derivative.EvaluateMixedPartialDerivative(Cost, [.. optimum], [a, b], 2))
            .Inverse();

        var loaded = (RegressionMixture)fitted.Reloaded();
        Close.To(
            new[] { 0, 1, 2, 4, 5, 6 }.Select(a => Math.Log(covariance[a, a]) / 2),
            Enumerable
                .Range(0, 2)
                .SelectMany(k => loaded.GetStandardErrors(k).Append(loaded.GetInterceptStandardError(k)))
                .Select(error => Math.Log(error)),
            2e-3
        );
    }

    // With every parameter unknown. Cappé and Moulines invert one block alone, and get 47.8, 22.1 and 21.1.
    [Fact]
    public void Standard_errors_match_the_asymptotic_ones_and_shrink_with_updates()
    {
        var random = new Random(1);
        RegressionMixture fitted = new RegressionFamily().Fit(
            Designs.RegressionRows(100_000, random),
            3,
            new() { NumberOfClusters = 2, Seed = 0 }
        );
        foreach (
            RegressionMixture model in (RegressionMixture[])
                [fitted, (RegressionMixture)fitted.Update(Designs.RegressionRows(300_000, random))]
        )
        {
            int k = model.GetIntercept(0) > model.GetIntercept(1) ? 0 : 1;
            Close.To(
                [56.2, 22.8, 24.0],
                model
                    .GetStandardErrors(k)
                    .Prepend(model.GetInterceptStandardError(k))
                    .Select(error => error * Math.Sqrt(model.WeightLearned)),
                0.06
            );
        }
    }

    [Fact]
    public void Redundant_and_distant_features_change_no_prediction()
    {
        double[] awkward = Quadratics.MapRows(3, row => [1, row[0] + 1.7e9, row[1], 2 * row[1], row[2]]);
        RegressionMixture plain = new RegressionFamily().Fit(Quadratics, 3, new() { NumberOfClusters = 2, Seed = 0 });
        RegressionMixture fitted = new RegressionFamily().Fit(awkward, 5, new() { NumberOfClusters = 2, Seed = 0 });
        Close.To(plain.PredictResponse([3, 9]), fitted.PredictResponse([1, 3 + 1.7e9, 9, 18]), 1e-3);
        double[] errors = fitted.GetStandardErrors(0);
        Close.To(plain.GetStandardErrors(0), errors[1..3], 1e-2);
        Assert.Equal([double.NaN, double.NaN], [errors[0], errors[3]]);
    }

    [Fact]
    public void One_hot_features_get_the_standard_errors_of_least_squares()
    {
        var random = new Random(1);
        double[] rows =
        [
            .. Enumerable
                .Range(0, 300)
                .SelectMany(i => (double[])[i % 3 == 0 ? 1 : 0, i % 3 == 1 ? 1 : 0, i % 3 == 2 ? 1 : 0, random.NextDouble()]),
        ];
        var fitted = (RegressionMixture)
            new RegressionFamily().Fit(rows, 4, new() { NumberOfClusters = 1 }).Update([1, 0, 0, double.NaN]);
        double ofOneMean = Math.Sqrt(fitted.GetNoiseVariance(0) / 100);
        Close.To(
            [ofOneMean, Math.Sqrt(2) * ofOneMean, Math.Sqrt(2) * ofOneMean],
            [fitted.GetInterceptStandardError(0), .. fitted.GetStandardErrors(0)[..2]]
        );
        Assert.Equal(double.NaN, fitted.GetStandardErrors(0)[2]);
    }

    [Fact]
    public void A_model_of_known_parameters_learns_features_of_any_scale()
    {
        var random = new Random(1);
        double[] rows = Generate
            .Normals(random, 2000)
            .MapRows(2, x => [1.7e9 + x[0], 1e-6 * x[1], (2 * x[0]) + (3 * x[1]) + (0.01 * random.NextDouble())]);
        Close.To(
            [2, 3e6],
            (
                (RegressionMixture)
                    new RegressionMixture(
                        [1],
                        [0],
                        [
                            [0, 0],
                        ],
                        [1]
                    ).Update(rows)
            ).GetCoefficients(0),
            1e-3
        );
    }
}
