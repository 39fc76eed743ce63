using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Tests.Kernels;

/// <summary>Single precision, at the native width, against the plain reference and against doubles.</summary>
public class PrecisionTests
{
    public static TheoryData<CovarianceShape, int> Sizes =>
        Cross.Of([CovarianceShape.Full, CovarianceShape.Diagonal], [1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 24, 25, 33, 50]);

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Passes_in_singles_follow_the_plain_reference(CovarianceShape shape, int width)
    {
        double[] rows = Generate.Blobs(seed: width, rows: 437, width, groups: 3, separation: 2 / Math.Sqrt(width));
        GaussianMixture start = PlainGaussianEm.Start(rows, width, 3, shape);
        GaussianMixture expected = PlainGaussianEm.Maximize(PlainGaussianEm.Sums(start, rows.Chunk(width)), shape, start);
        double first = rows.Chunk(width).Sum(row => PlainGaussianEm.LogDensity(start, row));

        GaussianMixture fitted = new GaussianFamily(shape).Fit(rows, width, Passes(start, 1, ArithmeticPrecision.Single));

        Close.To(expected, fitted, 1e-5);
        Assert.InRange(Math.Abs(fitted.Report.LogLikelihoodTrace[0] - first) / 437, 1e-12, 1e-5);
        Close.To(rows.Chunk(width).Sum(row => PlainGaussianEm.LogDensity(fitted, row)), fitted.Report.LogLikelihood, 1e-12);
    }

    [Theory]
    [InlineData(1, 0, 1, true)]
    [InlineData(1e-6, 0, 1, true)]
    [InlineData(1e6, 1.7e12, 1e-5, true)]
    [InlineData(1e-25, 0, 1, false)]
    [InlineData(1e25, 0, 1, false)]
    [InlineData(1, 0, 1e-60, false)]
    [InlineData(1, 0, 1e60, false)]
    public void Extreme_units_and_weights_give_way_to_doubles(double unit, double offset, double weight, bool staysSingle)
    {
        foreach (int width in (int[])[3, 11])
        {
            double[] rows = [.. Generate.Blobs(3, 900, width, 3, 1).Select(cell => offset + (unit * cell))];
            double[] weights = [.. Enumerable.Range(0, 900).Select(i => weight * (1 + (i % 4)))];
            GaussianMixture start = new GaussianFamily().Fit(rows, width, new() { NumberOfClusters = 3, Seed = 0 });
            GaussianMixture Fit(ArithmeticPrecision precision) =>
                new GaussianFamily().Fit(rows, width, Passes(start, 3, precision), weights);

            (GaussianMixture singles, GaussianMixture doubles) =
                (Fit(ArithmeticPrecision.Single), Fit(ArithmeticPrecision.Double));

            double gap = Math.Abs(singles.Report.LogLikelihoodTrace[0] - doubles.Report.LogLikelihoodTrace[0]) / weights.Sum();
            Assert.InRange(gap, staysSingle ? 1e-12 : 0, staysSingle ? 1e-5 : 1e-12);
            Assert.Equal(doubles.Report.MeanLogLikelihood, singles.Report.MeanLogLikelihood, 1e-6);
        }
    }

    [Theory]
    [InlineData(2, 1e-4, 1e-2)]
    [InlineData(9, 1e-7, 1e-5)]
    public void A_light_cluster_within_a_heavy_one_keeps_its_weight(int width, double weight, double tolerance)
    {
        double[] rows = Generate.Normals(new Random(1), 2000 * width, 0, 1);
        double[,] unit = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseIdentity<double>(width).ToArray();
        var start = new GaussianMixture([1, weight], [new double[width], [0.1, .. new double[width - 1]]], [unit, unit]);
        TrainingOptions options = Passes(start, 3, ArithmeticPrecision.Single);
        options.Tolerance = tolerance;

        Assert.InRange(new GaussianFamily().Fit(rows, width, options).Weights[1], 0.9 * weight, 1.1 * weight);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(9)]
    public void A_mean_that_moves_far_in_one_step_keeps_its_variance(int width)
    {
        double[] rows = Generate.Normals(new Random(1), 2000 * width, 0, 1);
        double[,] broad = MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseDiagonal(width, 1e10).ToArray();
        var start = new GaussianMixture([1], [[.. Enumerable.Repeat(3e4, width)]], [broad]);

        GaussianMixture fitted = new GaussianFamily().Fit(rows, width, Passes(start, 1, ArithmeticPrecision.Single));

        Assert.All(fitted.GetVariances(0), variance => Assert.InRange(variance, 0.85, 1.15));
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(12, false)]
    [InlineData(3, true)]
    [InlineData(12, true)]
    public void An_ill_conditioned_cluster_keeps_its_digits_beside_others(int width, bool isFar)
    {
        // The last group has a column that all but repeats another, or lies a billion standard deviations away.
        double[] odd = Generate.Groups(2, 400, width, 1, isFar ? 1e9 : 30)
            .MapRows(width, row => isFar ? row : [row[0], row[0] + (1e-4 * (row[1] - 30)), .. row[2..]]);
        double[] rows = [.. Generate.Groups(1, 400, width, 1, 0, 1, 3), .. odd];
        GaussianMixture[] groups =
            [.. rows.Chunk(400 * width).Select(own => new GaussianFamily().Fit(own, width, new() { NumberOfClusters = 1 }))];
        var start = new GaussianMixture(
            [1, 1, 1, 1], [.. groups.Select(one => one.GetMean(0))], [.. groups.Select(one => one.GetCovariance(0))]);
        GaussianMixture Fit(ArithmeticPrecision precision) => new GaussianFamily().Fit(rows, width, Passes(start, 2, precision));

        (GaussianMixture singles, GaussianMixture doubles) = (Fit(ArithmeticPrecision.Single), Fit(ArithmeticPrecision.Double));

        Close.To(doubles.GetCovariance(3).Cast<double>(), singles.GetCovariance(3).Cast<double>(), 1e-12);
        Assert.InRange(Math.Abs(singles.Report.LogLikelihoodTrace[0] - doubles.Report.LogLikelihoodTrace[0]) / 1600, 1e-12, 1e-5);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(12)]
    public void A_nearly_collinear_cluster_at_the_centre_keeps_its_residual_variance(int width)
    {
        // The variance inflation is 2e6, so moments in singles would be out by about a tenth of the residual variance.
        double[] rows = Generate.Groups(2, 400, width, 1, 0)
            .MapRows(width, row => [row[0], row[0] + (1e-3 * row[1]), .. row[2..]]);
        GaussianMixture start = new GaussianFamily().Fit(rows, width, new() { NumberOfClusters = 1 });
        static double Residual(double[,] covariance) =>
            covariance[1, 1] - (covariance[0, 1] * covariance[0, 1] / covariance[0, 0]);

        GaussianMixture fitted = new GaussianFamily().Fit(rows, width, Passes(start, 1, ArithmeticPrecision.Single));

        Assert.Equal(1, Residual(fitted.GetCovariance(0)) / Residual(start.GetCovariance(0)), 1e-6);
    }

    [Fact]
    public void Rounding_the_parameters_does_not_bias_the_likelihood_at_an_optimum()
    {
        // Rounding 64 scales moves the normalising constant by about 2e-7, and rounding the rows averages out to a tenth of that.
        foreach (int seed in Enumerable.Range(0, 4))
        {
            double[] rows = Generate.Groups(seed, 20_000, 64, 1.3, 0);
            Mixture model = new GaussianFamily(CovarianceShape.Diagonal).Fit(
                rows, 64, new() { NumberOfClusters = 1, Algorithm = new BatchEm(), Precision = ArithmeticPrecision.Double });

            Assert.Equal(model.Report.MeanLogLikelihood, Expect(model, rows, true).MeanLogLikelihood, 1e-7);
        }
    }

    [Theory]
    [InlineData(1e25)]
    [InlineData(1e60)]
    public void A_row_beyond_the_range_of_singles_is_taken_in_doubles(double outlier)
    {
        foreach (int width in (int[])[2, 9])
        {
            double[] rows = Generate.Blobs(5, 600, width, 2);
            var start = PlainGaussianEm.Start(rows, width, 2);
            var student = new StudentTMixture(
                start.Weights, [start.GetMean(0), start.GetMean(1)], [start.GetCovariance(0), start.GetCovariance(1)], [4, 4]);
            rows[300 * width] = outlier;
            foreach (Mixture mixture in (Mixture[])[start, student])
            {
                (Statistics singles, Statistics doubles) = (Expect(mixture, rows, true), Expect(mixture, rows, false));

                Close.To(doubles.LogLikelihood, singles.LogLikelihood, 1e-6);
                Close.To(doubles.Values, singles.Values, 1e-4);
            }
        }
    }

    [Theory]
    [InlineData("student-t")]
    [InlineData("skewed")]
    [InlineData("noise")]
    public void Other_elliptical_models_take_their_distances_in_singles(string name)
    {
        double[] rows = Generate.Blobs(4, 1000, 13, 3, 0.7);
        var options = new TrainingOptions { NumberOfClusters = 3, Seed = 0, MaximumNumberOfPasses = 2 };
        Mixture model = name == "student-t" ? new StudentTFamily().Fit(rows, 13, options)
            : name == "skewed" ? new SkewedNormalFamily().Fit(rows, 13, options)
            : new GaussianFamily { HasNoiseComponent = true }.Fit(rows, 13, options);

        (Statistics singles, Statistics doubles) = (Expect(model, rows, true), Expect(model, rows, false));

        Assert.InRange(Math.Abs(singles.MeanLogLikelihood - doubles.MeanLogLikelihood), 1e-12, 1e-5);
        Close.To([.. doubles.AllMasses(), .. doubles.Values], [.. singles.AllMasses(), .. singles.Values], 1e-5);
    }

    [Fact]
    public void A_tolerance_below_the_resolution_of_singles_is_met_in_doubles()
    {
        double[] rows = Generate.Blobs(8, 3000, 5, 3, 1);
        GaussianMixture Fit(ArithmeticPrecision precision)
        {
            TrainingOptions options = Passes(PlainGaussianEm.Start(rows, 5, 3), 5000, precision);
            options.Tolerance = 1e-14;
            return new GaussianFamily().Fit(rows, 5, options);
        }

        GaussianMixture singles = Fit(ArithmeticPrecision.Single);

        Assert.Equal(StopReason.Converged, singles.Report.StopReason);
        Assert.Equal(Fit(ArithmeticPrecision.Double).Report.MeanLogLikelihood, singles.Report.MeanLogLikelihood, 1e-12);
        IReadOnlyList<double> trace = singles.Report.LogLikelihoodTrace;
        Assert.All(trace.Zip(trace.Skip(1), (before, after) => (after - before) / 3000), gain => Assert.True(gain > -1e-6));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.05)]
    public void Large_data_gets_singles_by_itself_with_the_same_bits_on_any_threads(double missing)
    {
        var random = new Random(1);
        double[] rows =
            [.. Generate.Blobs(1, 60_000, 6, 14, 2).Select(cell => random.NextDouble() < missing ? double.NaN : cell)];
        GaussianMixture Fit(int threads, ArithmeticPrecision precision = ArithmeticPrecision.Automatic) =>
            new GaussianFamily().Fit(
            rows, 6, new() { NumberOfClusters = 14, Seed = 3, NumberOfThreads = threads, Precision = precision });

        GaussianMixture fitted = Fit(1);

        Assert.Equal(fitted.ToBytes(), Fit(3, ArithmeticPrecision.Single).ToBytes());
        Close.To(rows.Chunk(6).Sum(row => fitted.LogDensity(row)), fitted.Report.LogLikelihood, 1e-12);
    }

    internal static TrainingOptions Passes(Mixture start, int passes, ArithmeticPrecision precision)
    {
        TrainingOptions options = PlainGaussianEm.From(start, new BatchEm(), passes);
        options.Precision = precision;
        return options;
    }

    private static Statistics Expect(Mixture mixture, double[] rows, bool usesSingles)
    {
        var block = new RowBlock(mixture.Dimension);
        Array.ForEach([.. rows.Chunk(mixture.Dimension)], row => block.Add(new Row(row), 1));
        var step = new EStep(mixture.Model.Clone()) { UsesSingles = usesSingles };
        step.Run(block.All, Workers.For(1, default));
        return step.Totals;
    }
}
