using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Tests.Kernels;

/// <summary>Missing cells in the vector kernels, against conditioning on submatrices of the covariance.</summary>
public class GapTests
{
    public static TheoryData<CovarianceShape, int, int, double> Cases()
    {
        var cases = new TheoryData<CovarianceShape, int, int, double>();
        foreach (CovarianceShape shape in (CovarianceShape[])[CovarianceShape.Full, CovarianceShape.Diagonal])
        {
            foreach ((int width, int clusters) in ((int, int)[])[(2, 1), (4, 3), (5, 9), (13, 17), (21, 2)])
            {
                cases.Add(shape, width, clusters, 0.02);
                cases.Add(shape, width, clusters, 0.4);
            }
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_step_takes_the_conditional_moments(CovarianceShape shape, int width, int clusters, double share)
    {
        double[] complete = Generate.Blobs(width, 403, width, 3, 1), rows = Blank(complete, width, share);
        GaussianMixture start = PlainGaussianEm.Maximize(
            PlainGaussianEm.Sums(PlainGaussianEm.Start(complete, width, clusters), complete.Chunk(width)), shape);
        Matrix<double>[] sums = [.. start.Weights.Select(_ => CreateMatrix.Dense<double>(width + 1, width + 1))];
        double total = 0;
        foreach (double[] row in rows.Chunk(width))
        {
            var parts = Enumerable.Range(0, clusters).Select(k => Condition(start, k, row)).ToArray();
            double[] joints = [.. parts.Select(part => part.LogJoint)];
            sums = [.. sums.Zip(parts, PlainGaussianEm.Softmax(joints))
                .Select(one => one.First + (one.Third * one.Second.Moments))];
            total += PlainGaussianEm.LogSumExp(joints);
        }

        foreach (ArithmeticPrecision precision in (ArithmeticPrecision[])[ArithmeticPrecision.Double, ArithmeticPrecision.Single])
        {
            GaussianMixture fitted = new GaussianFamily(shape).Fit(rows, width, PrecisionTests.Passes(start, 1, precision));

            bool isSingle = precision == ArithmeticPrecision.Single;
            Close.To(PlainGaussianEm.Maximize(sums, shape), fitted, isSingle ? 1e-4 : 1e-9);
            Assert.InRange(
                Math.Abs(fitted.Report.LogLikelihoodTrace[0] - total) / 403, isSingle ? 1e-12 : 0, isSingle ? 1e-5 : 1e-11);
        }
    }

    [Theory]
    [InlineData(3, 6)]
    [InlineData(9, 6)]
    [InlineData(3, 1e9)]
    [InlineData(9, 1e9)]
    public void Later_passes_in_singles_follow_doubles_even_if_one_cluster_is_too_far_for_them(int width, double last)
    {
        double[] centres = [0, 1, 3, last], rows = Blank(Generate.Groups(1, 200, width, 1, centres), width, 0.2);
        double[,] covariance = (2 * CreateMatrix.DenseIdentity<double>(width)).ToArray();
        var start = new GaussianMixture(
            [1, 1, 1, 1], [.. centres.Select(centre => Enumerable.Repeat(centre + 0.5, width).ToArray())],
            [.. centres.Select(_ => covariance)]);
        IEnumerable<double> Trace(ArithmeticPrecision precision) =>
            new GaussianFamily { VarianceFloor = 1e-24 }.Fit(rows, width, PrecisionTests.Passes(start, 4, precision))
                .Report.LogLikelihoodTrace;

        Close.To(Trace(ArithmeticPrecision.Double), Trace(ArithmeticPrecision.Single), 1e-5);
    }

    [Theory]
    [InlineData(1e-1)]
    [InlineData(1e-2)]
    [InlineData(1e-4)]
    public void Nearly_collinear_columns_far_from_zero_are_scored_as_single_rows_are(double residual)
    {
        double[] complete = Generate.Groups(1, 300, 6, 1, 0, 5)
            .MapRows(6, row => ((double[])[row[0], row[0] + (residual * row[1]), .. row[2..]]).Select(cell => cell + 1e6));
        GaussianMixture model = new GaussianFamily().Fit(complete, 6, new() { NumberOfClusters = 2, Seed = 0 });
        double[] rows = Blank(complete, 6, 0.3), logDensities = new double[600];

        model.ScoreRows(rows, logDensities);

        Close.To(rows.Chunk(6).Select(row => model.LogDensity(row)), logDensities, 1e-10);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Rows_with_too_many_gaps_to_keep_are_taken_one_at_a_time()
    {
        const int Width = 260;
        double[] complete = Generate.Blobs(1, 48, Width, 1), rows = Blank(complete, Width, 0.95);
        GaussianMixture start = PlainGaussianEm.Start(complete, Width, 3);

        GaussianMixture fitted =
            new GaussianFamily().Fit(rows, Width, PrecisionTests.Passes(start, 1, ArithmeticPrecision.Single));

        var parts =
            rows.Chunk(Width).Select(row => Enumerable.Range(0, 3).Select(k => Condition(start, k, row)).ToArray()).ToArray();
        double[][] joints = [.. parts.Select(row => row.Select(part => part.LogJoint).ToArray())];
        double Sum(int i, int j) => parts.Zip(joints, (row, own) => PlainGaussianEm.Softmax(own)[0] * row[0].Moments[i, j]).Sum();
        Close.To(joints.Sum(PlainGaussianEm.LogSumExp), fitted.Report.LogLikelihoodTrace[0]);
        Close.To((Sum(8, 8) / Sum(0, 0)) - Math.Pow(Sum(0, 8) / Sum(0, 0), 2), fitted.GetVariances(0)[7]);
    }

    /// <summary>Blanks cells at random, and the first of the last row. Every row keeps one.</summary>
    private static double[] Blank(double[] rows, int width, double share)
    {
        var random = new Random(width);
        return [.. rows.Select((cell, at) =>
            at == rows.Length - width || (random.NextDouble() < share && at % width != 1 + (at / width % (width - 1)))
                ? double.NaN : cell)];
    }

    /// <summary>log(weight x density of the observed cells), and the expectation of (1, x)(1, x)'.</summary>
    private static (double LogJoint, Matrix<double> Moments) Condition(GaussianMixture model, int k, double[] row)
    {
        int[] seen = [.. Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j]))];
        (double[] mean, Matrix<double> all) = (model.GetMean(k), CreateMatrix.DenseOfArray(model.GetCovariance(k)));
        Matrix<double> cross = CreateMatrix.Dense(seen.Length, row.Length, (i, j) => all[seen[i], j]);
        var own = CreateMatrix.Dense(seen.Length, seen.Length, (i, j) => all[seen[i], seen[j]]).Cholesky();
        Vector<double> deviation = CreateVector.Dense(seen.Length, i => row[seen[i]] - mean[seen[i]]);
        Vector<double> extended = CreateVector.Dense<double>([1, .. CreateVector.Dense(mean) + (own.Solve(deviation) * cross)]);
        Matrix<double> left =
            CreateMatrix.Dense<double>(1, 1).DiagonalStack(all - cross.TransposeThisAndMultiply(own.Solve(cross)));
        double deviance = (seen.Length * Math.Log(2 * Math.PI)) + own.DeterminantLn + (deviation * own.Solve(deviation));
        return (Math.Log(model.Weights[k]) - (deviance / 2), extended.OuterProduct(extended) + left);
    }
}
