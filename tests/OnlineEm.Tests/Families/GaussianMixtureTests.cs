using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace OnlineEm.Tests.Families;

public class GaussianMixtureTests
{
    private static readonly double[,] Unit =
        {
            { 1, 0 },
            { 0, 1 },
        },
        Tilted =
        {
            { 4, -1.5 },
            { -1.5, 1 },
        };

    // A rotation leaves the optimum as it is. But one component then holds all the groups, and standardising shrinks it.
    [Fact]
    public void The_default_finds_the_same_optimum_on_principal_components()
    {
        Matrix<double> rows = Matrix<double>.Build.DenseOfRowMajor(150, 4, Table.Iris.Rows);
        Matrix<double> centred = rows.MapIndexed((_, j, cell) => cell - rows.Column(j).Average());
        double[] rotated = centred.TransposeAndMultiply(centred.Svd().VT).ToRowMajorArray();
        double LogLikelihood(int seed) =>
            new GaussianFamily().Fit(rotated, 4, new() { NumberOfClusters = 3, Seed = seed }).Report.LogLikelihood;
        Assert.InRange(Enumerable.Range(0, 100).Count(seed => LogLikelihood(seed) > -180.1855 - 0.01), 90, 100);
    }

    // The log-likelihoods, parameter counts and ARIs are those of mclust 6.0.
    [Theory]
    [InlineData("iris.csv", 4, 3, CovarianceShape.Full, -180.1855, 44, 0.904)]
    [InlineData("iris.csv", 4, 3, CovarianceShape.Tied, -256.354, 24, 0.941)]
    [InlineData("iris.csv", 4, 3, CovarianceShape.Diagonal, -307.1776, 26, 0.759)]
    [InlineData("iris.csv", 4, 3, CovarianceShape.Spherical, -384.3141, 17, 0.730)]
    [InlineData("faithful.csv", 2, 2, CovarianceShape.Full, -1130.264, 11, -1)]
    [InlineData("penguins.csv", 4, 3, CovarianceShape.Full, -5150.688, 44, 0.960)]
    [InlineData("wreath.csv", 2, 14, CovarianceShape.Full, -5244.514, 83, -1)]
    public void The_default_reaches_the_optimum_of_mclust(
        string file,
        int width,
        int clusters,
        CovarianceShape shape,
        double logLikelihood,
        int parameters,
        double agreement
    )
    {
        Table table = Table.Load(file, width);
        GaussianMixture[] fits =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(seed =>
                    new GaussianFamily(shape).Fit(table.Rows, width, new() { NumberOfClusters = clusters, Seed = seed })
                ),
        ];

        Assert.InRange(
            fits.Count(fit => fit.Report.LogLikelihood >= logLikelihood - 0.01 && fit.Report.Warnings.Count == 0),
            19,
            20
        );
        Assert.Equal(parameters, fits[0].NumberOfParameters);
        Assert.InRange(
            fits.Select(fit => Agreement.AdjustedRandIndex(table.Labels, fit.PredictAll(table.Rows))).Median(),
            agreement - 0.001,
            1
        );
    }

    [Fact]
    public void Known_parameters_give_the_closed_form()
    {
        var model = new GaussianMixture(
            [3, 1],
            [
                [0],
                [5],
            ],
            [
                new[,]
                {
                    { 1.0 },
                },
                new[,]
                {
                    { 4.0 },
                },
            ]
        );
        Close.To(Math.Log((0.75 * Normal.PDF(0, 1, 2)) + (0.25 * Normal.PDF(5, 2, 2))), model.LogDensity([2]), 1e-14);
        Assert.Equal((StopReason.NotTrained, double.NaN), (model.Report.StopReason, model.Report.Bic));
    }

    [Fact]
    public void Samples_have_the_models_moments()
    {
        int[] clusters = new int[200_000];
        double[][] rows = [.. new GaussianMixture(
                [0.7, 0.3],
                [
                    [0, 0],
                    [5, -2],
                ],
                [Unit, Tilted]
            ).Sample(clusters.Length, new Random(1), clusters).Chunk(2)];
        double[][] second = [.. rows.Where((_, i) => clusters[i] == 1)];
        double[] x = [.. second.Select(row => row[0])],
            y = [.. second.Select(row => row[1])];
        Close.To(
            [0.3, 5, -2, 4, 1, -1.5],
            [clusters.Average(), x.Mean(), y.Mean(), x.Variance(), y.Variance(), x.Covariance(y)],
            0.02
        );
    }

    [Fact]
    public void Parameters_that_are_no_mixture_are_refused()
    {
        (string Message, Action Build)[] cases = [("weight", () => _ = new GaussianMixture(
                    [-1],
                    [
                        [0, 0],
                    ],
                    [Unit]
                )), ("one array per cluster", () => _ = new GaussianMixture(
                    [1, 1],
                    [
                        [0, 0],
                    ],
                    [Unit]
                )), ("finite", () => _ = new GaussianMixture(
                    [1],
                    [
                        [0, double.NaN],
                    ],
                    [Unit]
                )), ("1 by 1", () => _ = new GaussianMixture(
                    [1],
                    [
                        [0],
                    ],
                    [Unit]
                )), ("positive definite", () => _ = new GaussianMixture(
                    [1],
                    [
                        [0, 0],
                    ],
                    [
                        new double[,]
                        {
                            { 1, 2 },
                            { 2, 1 },
                        },
                    ]
                )), ("symmetric", () => _ = new GaussianMixture(
                    [1],
                    [
                        [0, 0],
                    ],
                    [
                        new[,]
                        {
                            { 1, 0.5 },
                            { 0, 1 },
                        },
                    ]
                )), ("Diagonal", () => _ = new GaussianMixture(
                    [1],
                    [
                        [0, 0],
                    ],
                    [Tilted],
                    CovarianceShape.Diagonal
                )), ("Tied", () => _ = new GaussianMixture(
                    [1, 1],
                    [
                        [0, 0],
                        [1, 1],
                    ],
                    [Unit, Tilted],
                    CovarianceShape.Tied
                )), ("from 0 to 0", () => new GaussianMixture(
                    [1],
                    [
                        [0, 0],
                    ],
                    [Unit]
                ).GetMean(1)), ("3 values but needs 2", () => new GaussianMixture(
                    [1],
                    [
                        [0, 0],
                    ],
                    [Unit]
                ).LogDensity([1, 2, 3]))];
        Assert.All(cases, one => Assert.Contains(one.Message, Assert.ThrowsAny<ArgumentException>(one.Build).Message));
    }

    [Fact]
    public void A_raised_floor_keeps_the_regression_of_later_columns()
    {
        double[] rows = Generate.Normals(new Random(1), 2000).MapRows(2, x => [x[0], (50 * x[0]) + (100 * x[1])]);
        GaussianMixture plain = new GaussianFamily().Fit(rows, 2, new() { NumberOfClusters = 1 });
        double[,] before = plain.GetCovariance(0),
            after = new GaussianFamily { VarianceFloor = 4 }
                .Fit(rows, 2, new() { NumberOfClusters = 1 })
                .GetCovariance(0);
        Assert.InRange(after[0, 0], 2, 6);
        Close.To(before[0, 1] / before[0, 0], after[0, 1] / after[0, 0]);
    }
}
