using MathNet.Numerics.LinearAlgebra;
using static OnlineEm.CovarianceShape;

namespace OnlineEm.Tests.Families;

/// <summary>Whole fits with each of the 14 covariance shapes.</summary>
public class ShapeTests
{
    public static TheoryData<CovarianceShape> Correlated =>
        [Tied, Proportional, EqualVolumeCommonAxes, CommonAxes, EqualVolumeAndShape, EqualShape, EqualVolume];

    // mclust 6.0: me(data, code, unmap(class), control = emControl(tol = c(1e-11, 1e-12))), and nMclustParams.
    // For VVE, mclust stops short of a maximum, at -215.24087 and -3014.81438. The values here are where EM goes on to from
    // mclust's result when SciPy's L-BFGS-B finds the axes.
    [Theory]
    [InlineData(Full, -180.18548, 44, -2781.24413, 314)]
    [InlineData(Tied, -256.35404, 24, -3171.22928, 132)]
    [InlineData(Diagonal, -306.86046, 26, -3294.26188, 80)]
    [InlineData(Spherical, -384.31410, 17, -11183.51740, 44)]
    [InlineData(EqualSpherical, -401.80218, 15, -11496.28371, 42)]
    [InlineData(TiedDiagonal, -361.42552, 18, -3422.79009, 54)]
    [InlineData(ProportionalDiagonal, -339.46873, 20, -3387.24802, 56)]
    [InlineData(EqualVolumeDiagonal, -340.08558, 24, -3309.97875, 78)]
    [InlineData(Proportional, -237.56016, 26, -3134.05255, 134)]
    [InlineData(EqualVolumeCommonAxes, -234.14024, 30, -3040.56467, 156)]
    [InlineData(CommonAxes, -214.05321, 32, -3008.28176, 158)]
    [InlineData(EqualVolumeAndShape, -214.85038, 36, -2920.34631, 288)]
    [InlineData(EqualShape, -186.07328, 38, -2865.22648, 290)]
    [InlineData(EqualVolume, -205.53588, 42, -2843.22529, 312)]
    public void From_the_known_classes_EM_reaches_the_likelihood_of_mclust(
        CovarianceShape shape, double onIris, int irisParameters, double onWine, int wineParameters)
    {
        Check(Table.Iris, 4, onIris, irisParameters);
        Check(Table.Load("wine.csv", 13), 13, onWine, wineParameters);

        void Check(Table table, int width, double logLikelihood, int parameters)
        {
            Matrix<double>[] sums =
            [
                .. table.Rows.Chunk(width).Zip(table.Labels).GroupBy(pair => pair.Second).Select(group =>
                    CreateMatrix.DenseOfRowArrays(group.Select(pair => (double[])[1, .. pair.First])))
                    .Select(rows => rows.TransposeThisAndMultiply(rows)),
            ];
            GaussianMixture start = PlainGaussianEm.Maximize(sums, shape, PlainGaussianEm.Start(table.Rows, width, 3)),
                fitted = new GaussianFamily(shape).Fit(table.Rows, width, PlainGaussianEm.From(start, new BatchEm(), 300));

            Assert.Equal(parameters, fitted.NumberOfParameters);
            Assert.Equal(logLikelihood, fitted.Report.LogLikelihood, 1e-4 * table.Labels.Length);
        }
    }

    [Theory]
    [MemberData(nameof(Correlated))]
    public void A_start_of_the_full_shape_ends_with_the_trainers_shape(CovarianceShape shape)
    {
        GaussianMixture full = new GaussianFamily().Fit(Table.Iris.Rows, 4, new() { NumberOfClusters = 3, Seed = 0 });
        foreach (string algorithm in Cross.AlgorithmNames)
        {
            GaussianMixture fitted = new GaussianFamily(shape)
                .Fit(Table.Iris.Rows, 4, new() { InitialMixture = full, Algorithm = Cross.Algorithm(algorithm), Seed = 0 });

            Close.To(fitted, Rebuild(fitted, shape));
        }
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Known_matrices_are_accepted_only_if_they_have_the_shape(CovarianceShape shape)
    {
        double[] rows = Table.Load("wine.csv", 13).Rows;
        var options = new TrainingOptions { NumberOfClusters = 3, NumberOfStarts = 1, Seed = 0 };
        GaussianMixture own = new GaussianFamily(shape).Fit(rows, 13, options),
            full = new GaussianFamily().Fit(rows, 13, options);

        Close.To(own, Rebuild(own, shape));
        Assert.Equal(shape != Full, Record.Exception(() => Rebuild(full, shape))?.Message.Contains($"shape {shape}") ?? false);
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Threads_and_reloading_change_no_bit(CovarianceShape shape)
    {
        double[] rows = Generate.Blobs(1, 3000, 5, 3), more = Generate.Blobs(1, 3500, 5, 3)[rows.Length..];
        Mixture Fit(int threads) => new GaussianFamily(shape)
            .Fit(rows, 5, new() { NumberOfClusters = 3, NumberOfStarts = 2, Seed = 0, NumberOfThreads = threads });

        Assert.Equal(Fit(1).Update(more).Model.ToArray(), Fit(3).Reloaded().Update(more).Model.ToArray());
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void The_other_elliptical_families_climb_with_every_shape(CovarianceShape shape)
    {
        double[] rows = Generate.Blobs(2, 300, 3, 2);
        MixtureFamily[] families =
            [new StudentTFamily(shape), new SkewedNormalFamily(shape), new NormalInverseGaussianFamily(shape)];
        foreach (MixtureFamily family in families)
        {
            Mixture start = family.Fit(
                rows, 3, new() { NumberOfClusters = 2, NumberOfStarts = 1, MaximumNumberOfPasses = 1, Seed = 0 });
            IReadOnlyList<double> trace =
                family.Fit(rows, 3, PlainGaussianEm.From(start, new BatchEm(), 15)).Report.LogLikelihoodTrace;

            Assert.All(trace.Zip(trace.Skip(1)), pair => Assert.InRange(pair.Second, pair.First - 1e-9, 0));
        }
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void Singular_groups_are_found_and_scored_finitely(CovarianceShape shape)
    {
        double[] groups = Generate.Groups(1, 60, 3, 1, 0, 30);
        double[][] tables =
        [
            groups.MapRows(3, row => row[0] > 15 ? [30, 30, 30] : row),
            groups.MapRows(3, row => row[0] > 15 ? [row[0], 30, row[2]] : row),
            groups.MapRows(3, row => [row[0], row[1], row[0] + row[1]]),
            groups.MapRows(3, row => [row[0], 5, 5]),
        ];
        foreach (double[] rows in tables)
        {
            GaussianMixture fitted = new GaussianFamily(shape).Fit(rows, 3, new() { NumberOfClusters = 2, Seed = 0 });

            Assert.All(rows.Chunk(3), row => Assert.True(double.IsFinite(fitted.LogDensity(row))));
            Assert.Equal(1, Agreement.AdjustedRandIndex(Generate.Labels(60, 2), fitted.PredictAll(rows)));
        }
    }

    // At the common volume, such a cluster would be absurdly long.
    [Theory]
    [InlineData(EqualVolume)]
    [InlineData(EqualVolumeDiagonal)]
    [InlineData(EqualVolumeCommonAxes)]
    public void A_flat_cluster_of_equal_volume_is_reported(CovarianceShape shape)
    {
        double[] rows = Generate.Groups(1, 60, 3, 1, 0, 30).MapRows(3, row => row[0] > 15 ? [row[0], 30, row[2]] : row);
        GaussianMixture fitted = new GaussianFamily(shape).Fit(rows, 3, new() { NumberOfClusters = 2, Seed = 0 });

        Assert.True(fitted.Warns(MixtureWarningKind.CollapsedCluster));
    }

    [Theory]
    [InlineData(TiedDiagonal)]
    [InlineData(ProportionalDiagonal)]
    [InlineData(EqualVolumeDiagonal)]
    [InlineData(Proportional)]
    [InlineData(EqualVolume)]
    public void Units_change_the_likelihood_only_by_their_Jacobian(CovarianceShape shape)
    {
        double[] scaled = Table.Iris.Rows.MapRows(4, row => [row[0] * 1e9, row[1] * 1e-9, .. row[2..]]);
        double Fit(double[] rows) =>
            new GaussianFamily(shape).Fit(rows, 4, new() { NumberOfClusters = 3, Seed = 0 }).Report.LogLikelihood;

        Close.To(Fit(Table.Iris.Rows), Fit(scaled), 1e-6);
    }

    // One cluster of any of these shapes is the full one, which needs the small eigenvalues to be right.
    [Theory]
    [MemberData(nameof(Correlated))]
    public void Axes_stay_accurate_when_units_differ_widely(CovarianceShape shape)
    {
        double[] rows = Table.Iris.Rows.MapRows(4, row => [row[0] * 1e-5, row[1], row[2] * 1e5, row[3] * 1e-3]);
        double Fit(CovarianceShape one) =>
            new GaussianFamily(one).Fit(rows, 4, new() { NumberOfClusters = 1 }).Report.LogLikelihood;

        Close.To(Fit(Full), Fit(shape));
    }

    private static GaussianMixture Rebuild(GaussianMixture mixture, CovarianceShape shape) => new(
        mixture.Weights,
        [.. mixture.Weights.Select((_, k) => mixture.GetMean(k))],
        [.. mixture.Weights.Select((_, k) => mixture.GetCovariance(k))],
        shape);
}
