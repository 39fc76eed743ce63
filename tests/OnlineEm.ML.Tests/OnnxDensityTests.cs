using System.Text.RegularExpressions;
using OnlineEm.Compatibility;

namespace OnlineEm.ML.Tests;

/// <summary>Each family's density in ONNX Runtime, across widths, parameters and awkward rows.</summary>
public class OnnxDensityTests : OnnxTestBase
{
    private static readonly double[] Weights = [0.5, 0.3, 0.2];
    private static readonly double[] Strays =
        [double.PositiveInfinity, double.NegativeInfinity, 0, -0.0, 1, -1, 0.5, 7.5, 1e-310, 300, 1e6, -1e6];

    private static readonly Dictionary<string, (MixtureFamily Family, Values Values, bool ScoresGaps)> Cases = new(
        Enum.GetValues<CovarianceShape>().ToDictionary(shape => $"gaussian {shape}", shape =>
            ((MixtureFamily)new GaussianFamily(shape), Values.Reals, Regex.IsMatch($"{shape}", "Diagonal|Spherical"))))
    {
        ["regularised"] = (new GaussianFamily { IsRegularized = true }, Values.Reals, false),
        ["noise"] = (new GaussianFamily(CovarianceShape.Diagonal) { HasNoiseComponent = true }, Values.Reals, true),
        ["variational"] = (new GaussianFamily { Prior = new VariationalPrior() }, Values.Reals, false),
        ["factor"] = (new FactorFamily(2), Values.Reals, false),
        ["tied factor"] = (new FactorFamily(1) { IsTied = true }, Values.Reals, false),
        ["student t"] = (new StudentTFamily(), Values.Reals, false),
        ["skewed normal"] = (new SkewedNormalFamily(), Values.Reals, false),
        ["normal inverse gaussian"] = (new NormalInverseGaussianFamily(CovarianceShape.Diagonal), Values.Reals, false),
        ["exponential"] = (new ExponentialFamily(), Values.Magnitudes, true),
        ["gamma"] = (new GammaFamily(), Values.Magnitudes, true),
        ["beta"] = (new BetaFamily(), Values.Shares, true),
        ["poisson"] = (new PoissonFamily(), Values.Counts, true),
        ["multinomial"] = (new MultinomialFamily(), Values.Counts, false),
        ["bernoulli"] = (new BernoulliFamily(), Values.Flags, true),
        ["boltzmann"] = (new BoltzmannFamily(), Values.Flags, false),
        ["categorical"] = (new CategoricalFamily { MaximumLevels = 9 }, Values.Counts, true),
        ["table"] = (new TableFamily { Covariance = CovarianceShape.Diagonal }, Values.Magnitudes, true),
    };

    public static TheoryData<string> Families => [.. Cases.Keys];

    private static MixtureOptions Quick => new() { NumberOfClusters = 2, NumberOfStarts = 1, MaximumNumberOfPasses = 5 };

    [Theory]
    [MemberData(nameof(Families))]
    public void Agrees_behind_a_normaliser(string name)
    {
        (MixtureFamily family, Values values, _) = Cases[name];
        IDataView Draw(int seed) => Ml.Data.LoadFromEnumerable(Observation.Draw(values, 300, seed));

        // Scaling would make whole counts fractional, so there the normaliser writes another column.
        IEstimator<ITransformer> scale = values switch
        {
            Values.Reals => Ml.Transforms.NormalizeMeanVariance("Features", fixZero: false),
            Values.Counts when family is not MultinomialFamily => Ml.Transforms.NormalizeMinMax("Scaled", "Features"),
            _ => Ml.Transforms.NormalizeMinMax("Features"),
        };
        AssertAgrees(scale.Append(Trainers.OnlineMixture(family, Quick)).Fit(Draw(1)), Draw(2), AfterSingles);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Agrees_on_stray_values_and_gaps_at_each_width(string name)
    {
        (MixtureFamily family, Values values, bool scoresGaps) = Cases[name];
        double[] cells = Observation.Flatten(Observation.Draw(values, 360, seed: 1));
        foreach (int width in family is FactorFamily ? [3, 12] : (int[])[family is MultinomialFamily ? 2 : 1, 12])
        {
            MixtureTransformer model = Trainers.OnlineMixture(family, Quick).Fit(Rows(cells[..(120 * width)], width));
            IDataView gaps = Rows(Spoiled(cells[..width], double.NaN), width);
            using OnnxFile file = Export(model, gaps);
            file.AssertEquals(model, Rows([.. cells, .. Spoiled(cells[..width], Strays)], width), Rounding);
            if (scoresGaps || !model.Mixture.Model.Support.AllowsMissing)
            {
                file.AssertEquals(model, gaps, Rounding);
                continue;
            }

            Dictionary<string, Array> unscored = file.Run(gaps);
            Assert.All((uint[])unscored["PredictedLabel"], label => Assert.Equal(0u, label));
            Assert.All((string[])["Score", "Posteriors", "LogDensity"], column =>
                Assert.All((float[])unscored[column], cell => Assert.Equal(float.NaN, cell)));
        }
    }

    [Theory]
    [InlineData(1e9, 1)]
    [InlineData(0, 1e-60)]
    [InlineData(0, 1e60)]
    public void Agrees_whatever_the_offset_and_units(double offset, double unit)
    {
        foreach (string name in (string[])["gaussian Full", "noise", "tied factor", "skewed normal", "table"])
        {
            foreach (int width in name == "tied factor" ? [3] : (int[])[1, 3])
            {
                double[] cells = [.. Generate.Blobs(1, 100, width, 2).Select(cell => offset + (unit * cell))];
                AssertAgrees(Trainers.OnlineMixture(Cases[name].Family, Quick).Fit(Rows(cells, width)), Rows(cells, width));
            }
        }
    }

    [Theory]
    [InlineData("gaussian Full")]
    [InlineData("noise")]
    [InlineData("factor")]
    [InlineData("student t")]
    [InlineData("skewed normal")]
    [InlineData("normal inverse gaussian")]
    public void Agrees_on_far_outliers_and_a_constant_column(string name)
    {
        double[] cells = Generate.Blobs(2, 150, 3, 2).MapRows(3, row => [.. row, 5]);
        Mixture mixture = Trainers.OnlineMixture(Cases[name].Family, Quick).Fit(Rows(cells, 4)).Mixture;
        double[] far = [1e3, -1e12, 1e30, -1e60, 1e140, 1e200, -1e308];
        AssertAgrees(mixture, [.. cells, .. far.SelectMany(cell => new[] { cell, 0, 0, 5 }), 0, 0, 0, 5.001]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(61)]
    public void Heavy_tails_and_skews_agree_across_their_parameters(int width)
    {
        var random = new Random(width);
        double[][] Vectors(params double[] sizes) =>
            [.. sizes.Select(size => Generate.Normals(random, width, 0, 1).Select(one => size * one).ToArray())];
        double[][] means = Vectors(1, 1, 1), skews = Vectors(0, 0.5, 20);
        double[,] identity = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseIdentity(width).ToArray();
        double[][,] scales = [identity, identity, identity];

        // From each centre, along and against its skew, and across it.
        double[] rows =
        [
            .. from k in Enumerable.Range(0, 3) from direction in (double[][])[skews[k], .. Vectors(1)]
               from step in Enumerable.Range(-25, 51) from j in Enumerable.Range(0, width)
               select means[k][j] + (0.02 * Math.Sinh(step / 2.5) * direction[j]),
        ];
        AssertAgrees(new StudentTMixture(Weights, means, scales, [0.2, 4, 900]), rows);
        AssertAgrees(new SkewedNormalMixture(Weights, means, scales, skews), rows);
        AssertAgrees(new NormalInverseGaussianMixture(Weights, means, scales, skews, [1e-3, 1.5, 1e4]), rows);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(9)]
    [InlineData(3e5)]
    [InlineData(1e9)]
    [InlineData(1e14)]
    public void Counts_of_any_size_agree(double size)
    {
        var random = new Random(1);
        double[][] means = [.. Weights.Select((_, k) => new[] { size + (k * Math.Sqrt(size)), size / 2, 1 + k })];
        double[] rows =
        [
            .. Enumerable.Range(0, 90).SelectMany(i => means[i % 3]).Select(mean =>
                Math.Round(Math.Abs(Generate.Normals(random, 1, mean, 2 * Math.Sqrt(mean))[0]))),
            0, 0, 0, 1e8, 0, 0, 2e15, 0, 0,
        ];
        double[][] shares = [.. means.Select(own => own.Select(mean => mean / own.Sum()).ToArray())];
        AssertAgrees(new PoissonMixture(Weights, means), [.. rows, 1e15, 0, 0, double.NaN, rows[1], 1]);
        AssertAgrees(new MultinomialMixture(Weights, shares, rowLength: (int)Math.Clamp(1.5 * size, 1, 1e9)), rows);
    }

    [Fact]
    public void A_multinomial_of_short_rows_does_not_score_a_row_too_long_for_its_precision()
    {
        var model = Ml.Clustering.CreateMixtureTransformer(new MultinomialMixture([1], [[0.5, 0.5]], rowLength: 10));
        using OnnxFile file = Export(model, Rows([], 2));
        file.AssertEquals(model, Rows([5e8, 5e8], 2), 1e-5);
        Assert.Equal([float.NaN], (float[])file.Run(Rows([1e14, 1e14], 2))["LogDensity"]);
    }

    [Fact]
    public void The_label_keeps_the_lowest_score_when_rounding_ties_it()
    {
        double[,] unit = { { 1 } };
        var model = Ml.Clustering.CreateMixtureTransformer(new GaussianMixture([1, 1], [[0], [1e-3]], [unit, unit]));
        using OnnxFile file = Export(model, Rows([], 1));
        Dictionary<string, Array> outputs = file.Run(Rows([1e6], 1));
        Assert.Equal([2u], (uint[])outputs["PredictedLabel"]);
        Assert.True(outputs["Score"] is float[] and [var first, var second] && second < first);
    }
}
