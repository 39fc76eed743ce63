using MathNet.Numerics.Distributions;

namespace OnlineEm.ML.Tests;

public sealed class LabelTests : PipelineTestBase
{
    public static TheoryData<string> Algorithms => [.. Named.Keys];

    private static Dictionary<string, EmAlgorithm> Named { get; } = new()
    {
        ["default"] = null,
        ["batch"] = new BatchEm(),
        ["mini-batch"] = new MiniBatchEm { BatchSize = 200 },
        ["row-by-row"] = new RowByRowEm(),
        ["single-pass"] = new SinglePassEm(),
        ["incremental"] = new IncrementalEm(),
        ["truncated"] = new TruncatedEm(),
        ["sem"] = new StochasticEm(),
        ["saem"] = new SimulatedAnnealingEm(),
    };

    [Theory]
    [MemberData(nameof(Algorithms))]
    public void Clusters_keep_their_classes_names_and_a_further_one_finds_the_unlabelled_group(string algorithm)
    {
        var options = new MixtureOptions { ClassColumnName = "Class", NumberOfClusters = 3, Algorithm = Named[algorithm] };
        IDataView data = View(Points(1, 3000, labelled: 6));

        ITransformer model = Reload(Trainers.OnlineGaussianMixture(options)
            .Append(Ml.Transforms.Conversion.MapKeyToValue("Name", "PredictedLabel")).Fit(data));

        var mixture = model.GetMixture<GaussianMixture>();
        Assert.Equal(["east", "west", null], mixture.ClassNames);
        Assert.All(((double[])[6, 0, 12]).Index(), one => Assert.Equal(one.Item, mixture.GetMean(one.Index)[0], 0.2));
        Assert.Equal(["west", "east", "Cluster 3"], model.Transform(data).GetColumn<string>("Name").Take(3));
    }

    [Fact]
    public void A_labels_weight_is_not_a_count_of_observations_in_the_bootstrap()
    {
        Point[] points = [.. Points(2, 900, labelled: 90).Where((_, i) => i % 3 < 2)];
        var options = new MixtureOptions { ClassColumnName = "Class", LabelWeight = 10, NumberOfReplicates = 400 };

        var fitted = (GaussianMixture)Trainers.OnlineGaussianMixture(options).Fit(View(points)).Mixture;

        double[] weights = [.. points.Where(point => point.Features < 3).Select(point => point.Class is null ? 1.0 : 10)];
        double expected = Math.Sqrt(weights.Sum(weight => weight * weight) * fitted.GetVariances(1)[0]) / weights.Sum();
        Assert.InRange(fitted.Estimate(model => model.GetMean(1)[0]).StandardError / expected, 0.8, 1.2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7.5)]
    public void The_fit_is_a_fixed_point_of_plain_semi_supervised_em(double labelWeight)
    {
        Point[] points = [.. Points(2, 600, labelled: 60, gap: 1.5).Where((_, i) => i % 3 < 2)];
        var options = new MixtureOptions { ClassColumnName = "Class", LabelWeight = labelWeight, Tolerance = 1e-14 };

        var fitted = (GaussianMixture)Trainers.OnlineGaussianMixture(options).Fit(View(points)).Mixture;

        double[] Joints(Point point) =>
            [.. Enumerable.Range(0, 2).Select(k => point.Class is null || point.Class == fitted.ClassNames[k]
            ? fitted.Weights[k] * Normal.PDF(fitted.GetMean(k)[0], Math.Sqrt(fitted.GetVariances(k)[0]), point.Features)
            : 0)];
        double Weight(Point point) => point.Class is null ? 1 : labelWeight;
        double[] masses = Array.ConvertAll(points, point => Weight(point) * Joints(point)[0] / Joints(point).Sum());
        Close.To(points.Sum(point => Weight(point) * Math.Log(Joints(point).Sum())), fitted.Report.LogLikelihood);
        Close.To(masses.Sum() / points.Sum(Weight), fitted.Weights[0], 1e-6);
        Close.To(points.Zip(masses, (point, mass) => mass * point.Features).Sum() / masses.Sum(), fitted.GetMean(0)[0], 1e-6);
    }

    [Theory]
    [InlineData("student-t")]
    [InlineData("gamma")]
    [InlineData("poisson")]
    [InlineData("table")]
    [InlineData("variational")]
    [InlineData("noise")]
    public void Other_families_take_labels(string name)
    {
        MixtureFamily family = name switch
        {
            "student-t" => new StudentTFamily(),
            "gamma" => new GammaFamily(),
            "poisson" => new PoissonFamily(),
            "table" => new TableFamily(),
            "variational" => new GaussianFamily { Prior = new() },
            _ => new GaussianFamily { HasNoiseComponent = true },
        };
        Point[] points =
            [.. Points(3, 900, labelled: 9).Select(one => one with { Features = Math.Round(10 * (one.Features + 5)) })];

        Mixture fitted =
            Trainers.OnlineMixture(family, new() { ClassColumnName = "Class", NumberOfClusters = 3 }).Fit(View(points)).Mixture;

        Assert.Equal([1, 0, 2], ((double[])[50, 110, 170]).Select(value => fitted.Predict([value])));
    }

    [Fact]
    public void A_few_labels_are_not_lost_in_a_stream_beyond_the_memory_budget()
    {
        var options = new MixtureOptions { ClassColumnName = "Class", NumberOfClusters = 3, MemoryBudget = 10_000 };

        Mixture fitted = Trainers.OnlineGaussianMixture(options).Fit(View(Points(4, 100_000, labelled: 3))).Mixture;

        Assert.Equal([1, 0, 2], ((double[])[0, 6, 12]).Select(value => fitted.Predict([value])));
    }

    [Fact]
    public void Updates_and_checkpoints_keep_a_labelled_row_in_its_class()
    {
        using var folder = new TemporaryFolder();
        var options = new MixtureOptions { ClassColumnName = "Class", NumberOfClusters = 3, LabelWeight = 2 };
        ITransformer model = Reload(Trainers.OnlineGaussianMixture(options).Fit(View(Points(5, 300, labelled: 6))));
        IDataView strays = View(Enumerable.Repeat(new Point { Features = 12, Class = "west" }, 50));
        var learner = new MixtureLearner(model.GetMixture());

        learner.Learn(strays, model);
        learner.SaveCheckpoint(folder["checkpoint"]);

        Mixture updated = model.UpdateMixture(strays).GetMixture();
        Assert.Equal(202.0 / 404, updated.Weights[1], 0.01);
        Assert.Equal(updated.Weights, MixtureLearner.Resume(folder["checkpoint"]).Snapshot().Weights);
        Assert.Equal(
            updated.WeightLearned + 1, model.UpdateMixture(strays).UpdateMixture(Column([3.0])).GetMixture().WeightLearned, 1e-9);
    }

    [Fact]
    public void Labels_that_do_not_follow_the_groups_get_a_warning()
    {
        Point[] points = [.. Points(6, 3000, labelled: 0).Select((one, i) => one with { Class = i < 60 ? $"{i % 2}" : null })];

        Mixture fitted =
            Trainers.OnlineGaussianMixture(new MixtureOptions { ClassColumnName = "Class" }).Fit(View(points)).Mixture;

        Assert.Contains(fitted.Report.Warnings, warning => warning.Message.Contains("Raise LabelWeight"));
    }

    [Fact]
    public void Bad_labels_and_options_are_refused()
    {
        MixtureTrainer Trainer(Action<MixtureOptions> change = null)
        {
            var options = new MixtureOptions { ClassColumnName = "Class" };
            change?.Invoke(options);
            return Trainers.OnlineGaussianMixture(options);
        }

        static string Message(Func<object> act) => Assert.ThrowsAny<ArgumentException>(act).Message;
        IDataView data = View(Points(7, 300, labelled: 6));

        Assert.Contains("0 classes", Message(() => Trainer().Fit(View(Points(7, 300, labelled: 0)))));
        Assert.Contains("Raise NumberOfClusters", Message(() => Trainer(one => one.NumberOfClusters = 1).Fit(data)));
        Assert.Contains("no label column 'Class'", Message(() => Trainer().Fit(Iris)));
        Assert.Contains("not chosen", Message(() => Trainer(one => one.Selection = new(2, 4))));
        Assert.Contains("could remove a class", Message(() => Trainer(one => one.MinimumClusterWeight = 0.1)));
        Assert.Contains(
            "Row 0 has the label 'north'", Message(() => Trainer().Fit(data).UpdateMixture(View([new() { Class = "north" }]))));
    }

    // Three groups in turn. Among the first rows, those of two of them are labelled.
    private static Point[] Points(int seed, int count, int labelled, double gap = 6) =>
    [
        .. Generate.Normals(new Random(seed), count).Select((noise, i) =>
            new Point { Features = (gap * (i % 3)) + noise, Class = i >= labelled
                ? null : ((string[])["west", "east", null])[i % 3] }),
    ];

    private IDataView View(IEnumerable<Point> points) => Ml.Data.LoadFromEnumerable(points);

    private sealed record Point
    {
        public double Features { get; set; }

        public string Class { get; set; }
    }
}
