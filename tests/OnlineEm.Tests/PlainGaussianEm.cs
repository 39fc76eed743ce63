using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Tests;

/// <summary>Nguyen, Forbes and McLachlan (24, 25) as printed: raw moments, whole matrices, no shortcuts.</summary>
internal static class PlainGaussianEm
{
    public static double[] LogJoints(GaussianMixture model, double[] row) =>
        [
            .. Enumerable
                .Range(0, model.NumberOfClusters)
                .Select(k =>
                {
                    var covariance = CreateMatrix.DenseOfArray(model.GetCovariance(k)).Cholesky();
                    Vector<double> deviation = CreateVector.Dense(row) - CreateVector.Dense(model.GetMean(k));
                    return Math.Log(model.Weights[k])
                        - (
                            0.5
                            * (
                                (row.Length * Math.Log(2 * Math.PI))
                                + covariance.DeterminantLn
                                + (deviation * covariance.Solve(deviation))
                            )
                        );
                }),
        ];

    public static double LogDensity(GaussianMixture model, double[] row) => LogSumExp(LogJoints(model, row));

    public static double LogSumExp(double[] values)
    {
        double largest = values.Max();
        return largest + Math.Log(values.Sum(value => Math.Exp(value - largest)));
    }

    public static double[] Softmax(double[] values) => [.. values.Select(value => Math.Exp(value - LogSumExp(values)))];

    /// <summary>For each component, the sum over rows of τ (1, y)(1, y)', which holds s1, s2 and S3.</summary>
    public static Matrix<double>[] Sums(GaussianMixture model, IEnumerable<double[]> rows, Func<double[], double[]> shares = null)
    {
        Matrix<double>[] sums =
        [
            .. model.Weights.Select(_ => CreateMatrix.Dense<double>(model.Dimension + 1, model.Dimension + 1)),
        ];
        foreach (double[] row in rows)
        {
            Vector<double> extended = CreateVector.Dense<double>([1, .. row]);
            double[] posteriors = shares?.Invoke(row) ?? Softmax(LogJoints(model, row));
            sums = [.. sums.Select((sum, k) => sum + (posteriors[k] * extended.OuterProduct(extended)))];
        }

        return sums;
    }

    public static GaussianMixture Maximize(
        Matrix<double>[] sums, CovarianceShape shape = CovarianceShape.Full, GaussianMixture present = null)
    {
        int width = sums[0].RowCount - 1;
        double total = sums.Sum(sum => sum[0, 0]);
        Vector<double>[] means = [.. sums.Select(sum => sum.Column(0, 1, width) / sum[0, 0])];
        Matrix<double>[] full =
        [
            .. sums.Select((sum, k) => (sum.SubMatrix(1, width, 1, width) / sum[0, 0]) - means[k].OuterProduct(means[k])),
        ];
        Matrix<double>[] shaped = PlainShapes.Maximize(shape, full, [.. sums.Select(sum => sum[0, 0] / total)], present);
        return new GaussianMixture(
            [.. sums.Select(sum => sum[0, 0])],
            [.. means.Select(mean => mean.ToArray())],
            [.. shaped.Select(own => own.ToArray())],
            shape
        );
    }

    /// <summary>Equal weights and wide spheres about the first rows.</summary>
    public static GaussianMixture Start(double[] rows, int width, int clusters, CovarianceShape shape = CovarianceShape.Full) =>
        new(
            [.. Enumerable.Repeat(1.0, clusters)],
            [.. rows.Chunk(width).Take(clusters)],
            [.. Enumerable.Repeat((CreateMatrix.DenseIdentity<double>(width) * 4 * width).ToArray(), clusters)],
            shape
        );

    /// <summary>Exactly so many passes of the algorithm from a known model.</summary>
    public static TrainingOptions From(Mixture start, EmAlgorithm algorithm, int passes) =>
        new()
        {
            InitialMixture = start,
            NumberOfClusters = start.NumberOfClusters,
            Algorithm = algorithm,
            MaximumNumberOfPasses = passes,
            Tolerance = 0,
            Seed = 0,
        };
}
