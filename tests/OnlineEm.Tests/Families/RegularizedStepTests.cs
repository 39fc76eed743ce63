using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Expectation;
using OnlineEm.Families.Common;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Families;

/// <summary>One EM step with shrinkage, rounding and a noise component, against plain matrix algebra.</summary>
public class RegularizedStepTests
{
    private const double Step = 0.5, Spread = 3, Noise = 0.05;

    [Theory]
    [InlineData(CovarianceShape.Full, 1)]
    [InlineData(CovarianceShape.Full, 3)]
    [InlineData(CovarianceShape.Full, 9)]
    [InlineData(CovarianceShape.Diagonal, 4)]
    public void One_step_is_that_of_a_plain_reference(CovarianceShape shape, int width)
    {
        (var random, bool isDiagonal, double[] shares) = (new Random(1), shape == CovarianceShape.Diagonal, (double[])[0.7, 0.3]);
        Vector<double>[] rows = [.. Enumerable.Range(0, 60).Select(i =>
            CreateVector.Dense(width, _ => Normal.Sample(random, i % 3 == 0 ? 2 : 0, i < 3 ? 30 : 1)))];
        double[] weights = [.. rows.Select((_, i) => 1.0 + (i % 4))];
        var block = new RowBlock(width);
        Array.ForEach([.. rows.Zip(weights)], one => block.Add(new Row(one.First.ToArray()), one.Second));

        // The start has unit covariances, and means of 0 and of 2 in every column.
        double[] Filled(double value) => [.. Enumerable.Repeat(value, width)];
        double[] Numbers(Matrix<double> matrix) => isDiagonal ? [.. matrix.Diagonal()] : matrix.ToRowMajorArray();
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(width);
        var scales = new ColumnScales(Filled(1), Filled(Spread), Filled(1))
        {
            Details = [.. Filled(Step).Select(one => (double[])[one])],
        };
        MixtureModel model = new GaussianFamily(shape) { IsRegularized = true, HasNoiseComponent = true }.CreateModel(scales, 2)
            .Load([.. shares, .. Filled(0), .. Numbers(identity), .. Filled(2), .. Numbers(identity), Noise]);

        // [rows][the two components, then the noise].
        double[][] joints = [.. rows.Select(row => (double[])
        [
            .. shares.Select((share, k) => (1 - Noise) * share * Math.Exp(row.Sum(cell => Normal.PDFLn(2 * k, 1, cell)))),
            Noise * Math.Exp(row.Sum(cell => Cauchy.PDFLn(1, model.Family.NoiseBreadth * Spread, cell))),
        ])];
        T Total<T>(int k, Func<Vector<double>, double, T> term, Func<T, T, T> add) =>
            rows.Select((row, i) => term(row, weights[i] * joints[i][k] / joints[i].Sum())).Aggregate(add);
        double[] masses = [.. Enumerable.Range(0, 3).Select(k => Total(k, (_, mass) => mass, (a, b) => a + b))];
        Vector<double>[] means = [.. shares.Select((_, k) => Total(k, (row, mass) => row * mass, (a, b) => a + b) / masses[k])];
        Matrix<double>[] scatters =
        [
            .. means.Select((mean, k) =>
                Total(k, (row, mass) => (row - mean).OuterProduct(row - mean) * mass, (a, b) => a + b)),
        ];
        double clustered = masses[0] + masses[1], prior = isDiagonal ? 3 : width + 2;
        Matrix<double> pooled = (scatters[0] + scatters[1]).MapIndexed((i, j, sum) => sum / (clustered + (i == j ? 0 : 3)));
        double[] Component(int k) =>
        [
            .. means[k],
            .. Numbers(((scatters[k] + (prior * pooled)) / (masses[k] + prior)) + (identity * Step * Step / Math.Tau)),
        ];

        Statistics statistics = EStep.Of(model, block.All, Workers.For(1, default));
        model.Maximize(statistics);

        Close.To(joints.Zip(weights, (joint, weight) => weight * Math.Log(joint.Sum())).Sum(), statistics.LogLikelihood);
        Close.To(
            [masses[0] / clustered, masses[1] / clustered, .. Component(0), .. Component(1), masses[2] / weights.Sum()],
            model.ToArray(), 1e-7);
    }

    [Theory]
    [InlineData(new[] { 4.0, 4, 4 }, 0)]
    [InlineData(new[] { 1.0, 1, 1.5, 2, 2, 3, 3.5, 40 }, 0.5)]
    [InlineData(new[] { 0.0, 10, 20, 20.01, 30.01, 40.01, 50.01, 60.01 }, 10)]
    public void The_resolution_is_the_usual_step_whatever_the_ties_and_the_odd_gaps(double[] sorted, double step) =>
        Close.To(step, Resolution.Of(sorted));
}
