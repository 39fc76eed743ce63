using MathNet.Numerics.Distributions;

namespace OnlineEm.Tests.Cases;

/// <summary>Numbers that break other mixture libraries.</summary>
public class NumberTests
{
    protected virtual ArithmeticPrecision Precision => ArithmeticPrecision.Automatic;

    [Theory]
    [MemberData(nameof(Cross.ShapesAndAlgorithms), MemberType = typeof(Cross))]
    public void Data_far_from_zero_keeps_its_variance(CovarianceShape shape, string algorithm)
    {
        double[] floats = [.. Generate.Groups(1, 500, 2, 0.5, 50_000, 50_020).Select(cell => (double)(float)cell)];
        foreach (double[] rows in (double[][])[floats, Generate.Groups(1, 500, 2, 0.5, 1.7e9, 1.7e9 + 20)])
        {
            GaussianMixture fitted = Fit(rows, 2, 2, shape, algorithm);
            Close.To([0.25, 0.25, 0.25, 0.25], [.. fitted.GetVariances(0), .. fitted.GetVariances(1)], 0.06);
        }
    }

    [Fact]
    public void Narrow_groups_very_far_apart_keep_their_variance() =>
        Close.To(
            [1, 1],
            Enumerable.Range(0, 2).Select(k => Fit(Generate.Groups(1, 2000, 1, 1, 0, 1e9), 1, 2).GetVariances(k)[0]),
            0.1
        );

    [Theory]
    [InlineData(CovarianceShape.Full)]
    [InlineData(CovarianceShape.Diagonal)]
    [InlineData(CovarianceShape.Spherical)]
    public void Copies_of_one_point_give_a_finite_model_and_a_warning(CovarianceShape shape)
    {
        double[] rows = [.. Enumerable.Repeat(1.5, 800), .. Generate.Groups(1, 600, 2, 3, 0)];
        GaussianMixture fitted = Fit(rows, 2, 3, shape);
        Assert.True(double.IsFinite(fitted.Report.LogLikelihood));
        Assert.Contains(fitted.Report.Warnings, warning =>
            warning.Kind == MixtureWarningKind.CollapsedCluster
            && warning.Message.Contains($"Cluster {fitted.Predict([1.5, 1.5]) + 1} ")
        );
    }

    [Theory]
    [MemberData(nameof(Cross.Shapes), MemberType = typeof(Cross))]
    public void A_constant_column_warns_and_changes_no_membership(CovarianceShape shape)
    {
        double[] rows = Table.Iris.Rows,
            wider = rows.MapRows(4, row => [row[0], 1.7e9, .. row[1..]]);
        double[] without = new double[450],
            with = new double[450];
        GaussianMixture fitted = Fit(wider, 5, 3, shape);
        fitted.ScoreRows(wider, new double[150], with);
        Fit(rows, 4, 3, shape).ScoreRows(rows, new double[150], without);

        Close.To(without, with, 5e-3);
        Assert.Contains("constant in column 1 ", Assert.Single(fitted.Report.Warnings).Message);
    }

    [Fact]
    public void Fewer_rows_than_columns_fit_with_a_warning()
    {
        double[] rows = Generate.Groups(1, 30, 80, 1, 0, 5);
        GaussianMixture fitted = Fit(rows, 80, 2);
        Assert.True(fitted.Warns(MixtureWarningKind.CollapsedCluster));
        Assert.All(rows.Chunk(80), row => Assert.True(double.IsFinite(fitted.LogDensity(row))));
        Assert.Equal(1, Agreement.AdjustedRandIndex(Generate.Labels(30, 2), fitted.PredictAll(rows)));
    }

    [Theory]
    [InlineData(CovarianceShape.Full)]
    [InlineData(CovarianceShape.Tied)]
    [InlineData(CovarianceShape.Diagonal)]
    public void A_columns_unit_does_not_change_the_clusters(CovarianceShape shape)
    {
        double[] rows = Table.Penguins.Rows;
        foreach (double factor in (double[])[1e-6, 1e6])
        {
            double[] scaled = rows.MapRows(4, row => [row[0] * factor, .. row[1..]]);
            Assert.Equal(Fit(rows, 4, 4, shape).PredictAll(rows), Fit(scaled, 4, 4, shape).PredictAll(scaled));
        }
    }

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1e30)]
    public void Tight_wide_and_distant_rows_score_finitely(double scale)
    {
        GaussianMixture fitted = Fit([.. Generate.Groups(1, 200, 2, 1, 0, 10).Select(cell => cell * scale)], 2, 2);
        Close.To([0.5, 0.5], fitted.Weights, 1e-6);
        double[] rows = [0, 0, 1e30, -1e30, 1e300, -1e300, double.MaxValue, double.MaxValue],
            logDensities = new double[4],
            posteriors = new double[8];
        fitted.ScoreRows(rows, logDensities, posteriors);
        Assert.All([.. logDensities, .. rows.Chunk(2).Select(row => fitted.LogDensity(row))], value =>
            Assert.True(double.IsFinite(value))
        );
        Assert.All(posteriors.Chunk(2), pair => Close.To(1, pair.Sum()));
    }

    [Fact]
    public void A_full_covariance_on_65536_columns_is_refused_but_a_diagonal_fits()
    {
        double[] rows = Generate.Groups(1, 6, 65_536, 1, 0, 3);
        long before = GC.GetAllocatedBytesForCurrentThread();
        string message = Assert.Throws<ArgumentException>(() => Fit(rows, 65_536, 2)).Message;
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Assert.Contains("64.0 GiB", message);
        Assert.Contains("Diagonal", message);
        Assert.Equal(
            1,
            Agreement.AdjustedRandIndex(Generate.Labels(6, 2), Fit(rows, 65_536, 2, CovarianceShape.Diagonal).PredictAll(rows))
        );
    }

    [Theory]
    [MemberData(nameof(Cross.Algorithms), MemberType = typeof(Cross))]
    public void Too_few_distinct_rows_are_refused_with_the_counts(string algorithm)
    {
        Assert.Contains("5 clusters: 0 rows read, 0 skipped for missing values, 0 distinct", Refusal([], 5, algorithm));
        Assert.Contains(
            "5 clusters: 7 rows read, 1 skipped for missing values, 3 distinct",
            Refusal([1, 2, 3, 1, 2, 3, double.NaN], 5, algorithm)
        );
    }

    [Fact]
    public void The_default_lands_on_the_optimum_where_EM_crawls()
    {
        var random = new Random(1);
        double[] rows = [.. Generate.Normals(random, 3000, 0, 1), .. Generate.Normals(random, 2000, 1.5, 1)];
        var truth = new GaussianMixture(
            [0.6, 0.4],
            [
                [0],
                [1.5],
            ],
            [
                new[,]
                {
                    { 1.0 },
                },
                new[,]
                {
                    { 1.0 },
                },
            ]
        );
        GaussianMixture patient = new GaussianFamily().Fit(rows, 1, PlainGaussianEm.From(truth, new BatchEm(), passes: 10_000));
        GaussianMixture fitted = Fit(rows, 1, 2);
        Assert.InRange(fitted.Report.LogLikelihood, patient.Report.LogLikelihood - 0.01, 0);
        Assert.Equal(StopReason.Converged, fitted.Report.StopReason);
    }

    [Theory]
    [InlineData(CovarianceShape.Full)]
    [InlineData(CovarianceShape.Tied)]
    public void Long_thin_groups_are_told_apart(CovarianceShape shape)
    {
        var random = new Random(1);
        int[] labels = Generate.Labels(400, 3);
        double[] rows =
        [
            .. labels.SelectMany(label =>
                (Normal.Sample(random, 0, 20), Normal.Sample(random, label, 0.1)) is var (along, across)
                    ? new[] { along + across, along - across }
                    : []
            ),
        ];
        Assert.Equal(1, Agreement.AdjustedRandIndex(labels, Fit(rows, 2, 3, shape).PredictAll(rows)), 0.001);
    }

    [Fact]
    public void Bad_cells_and_weights_are_named()
    {
        double[] rows = Generate.Groups(1, 10, 3, 1, 0),
            weights = [.. Enumerable.Repeat(1.0, 10)];
        weights[4] = -1;
        Assert.Contains(
            "Row 4 has the weight -1",
            Assert.Throws<ArgumentException>(() => new GaussianFamily().Fit(rows, 3, new(), weights)).Message
        );
        rows[(7 * 3) + 2] = double.PositiveInfinity;
        Assert.Contains(
            "Row 7 has the value Infinity in column 2",
            Assert.Throws<ArgumentException>(() => Fit(rows, 3, 2)).Message
        );
    }

    [Fact]
    public void Rows_of_weight_zero_have_no_effect_on_the_start_either()
    {
        double[] rows = Table.Iris.Rows,
            padded = rows.MapRows(4, row => [.. row, 1e6, -1e6, 0, 7]);
        double[] weights = [.. Enumerable.Range(0, 300).Select(i => 1.0 - (i % 2))];
        Close.To(Fit(rows, 4, 5), new GaussianFamily().Fit(padded, 4, new() { Seed = 1, Precision = Precision }, weights), 0);
    }

    [Fact]
    public void Weights_that_sum_to_one_fit_as_unit_weights_do()
    {
        GaussianMixture fitted = new GaussianFamily().Fit(
            Table.Iris.Rows,
            4,
            new() { NumberOfClusters = 3, Seed = 1 },
            [.. Enumerable.Repeat(1 / 150.0, 150)]
        );
        Close.To(Fit(Table.Iris.Rows, 4, 3), fitted, 1e-3);
        Assert.Empty(fitted.Report.Warnings);
    }

    [Fact]
    public void Outliers_do_not_capture_the_start()
    {
        double[] clean = Generate.Groups(1, 300, 2, 1, 0, 10, 20),
            rows = [.. clean, 1e9, 1e9, -1e12, 5];
        var options = new TrainingOptions
        {
            NumberOfClusters = 3,
            NumberOfStarts = 1,
            Seed = 1,
            MaximumNumberOfPasses = 1,
        };
        options.Algorithm = new RowByRowEm { WarmUpSteps = rows.Length };
        Assert.Equal(
            1,
            Agreement.AdjustedRandIndex(Generate.Labels(300, 3), new GaussianFamily().Fit(rows, 2, options).PredictAll(clean))
        );
        Assert.True(double.IsFinite(Fit(rows, 2, 3).Report.LogLikelihood));
    }

    private string Refusal(double[] rows, int clusters, string algorithm) =>
        Assert.Throws<ArgumentException>(() => Fit(rows, 1, clusters, algorithm: algorithm)).Message;

    private GaussianMixture Fit(
        double[] rows,
        int width,
        int clusters,
        CovarianceShape shape = CovarianceShape.Full,
        string algorithm = "default"
    ) =>
        new GaussianFamily(shape).Fit(
            rows,
            width,
            new()
            {
                NumberOfClusters = clusters,
                Seed = 1,
                Precision = Precision,
                Algorithm = Cross.Algorithm(algorithm),
            }
        );
}
