using OnlineEm.Compatibility;

namespace OnlineEm.ML.Tests;

/// <summary>Each task's columns in ONNX Runtime, the steps around a mixture, and what is refused.</summary>
public class OnnxTests : OnnxTestBase
{
    private static MixtureOptions Two => new() { NumberOfClusters = 2 };

    private IDataView Observations(Values values) => Ml.Data.LoadFromEnumerable(Observation.Draw(values, 200, seed: 1));

    [Theory]
    [InlineData(11)]
    [InlineData(12)]
    public void Steps_before_between_and_after_mixtures_are_exported(int opset)
    {
        var second = new MixtureOptions { NumberOfClusters = 3, FeatureColumnName = "All", PredictedLabelColumnName = "Second" };
        ITransformer model = Reload(Ml.Transforms.NormalizeMinMax("Scaled", "Features")
            .Append(Ml.Transforms.ProjectToPrincipalComponents("Features", "Scaled", rank: 3))
            .Append(Trainers.OnlineGaussianMixture(Two))
            .Append(Ml.Transforms.Concatenate("All", "Features", "LogDensity"))
            .Append(Trainers.OnlineStudentTMixture(second))
            .Append(Ml.Transforms.Conversion.MapKeyToVector("Cluster", "Second"))
            .Fit(Iris));
        using var bytes = new MemoryStream();
        Ml.Model.ConvertToOnnx(model, Iris, opset, bytes);
        using var file = new OnnxFile(bytes.ToArray());

        Assert.Equal(model.GetOutputSchema(Iris.Schema).Select(column => column.Name).Distinct().Order(), file.Outputs.Order());
        file.AssertEquals(model, Iris, AfterSingles);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(20_000)]
    public void A_batch_may_have_any_number_of_rows(int rows)
    {
        ITransformer model = Trainers.OnlineGaussianMixture(Two).Fit(Rows(Generate.Blobs(1, 200, 3, 2), 3));
        AssertAgrees(model, Rows(Generate.Blobs(1, rows, 3, 2), 3));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_regression_agrees_with_and_without_its_label(bool hasGate)
    {
        Observation[] rows = Observation.Draw(Values.Reals, 200, seed: 2);
        (rows[0].Label, rows[1].Label) = (float.NaN, 1e30f);
        (rows[2].Features[0], rows[3].Features[3]) = (float.NaN, float.PositiveInfinity);
        var options = new MixtureOptions { NumberOfClusters = 2, HasGate = hasGate };
        IDataView data = Ml.Data.LoadFromEnumerable(rows);
        ITransformer model = Ml.Transforms.NormalizeMinMax("Features")
            .Append(Ml.Regression.Trainers.OnlineRegressionMixture(options))
            .Fit(Observations(Values.Reals));

        AssertAgrees(model, data, AfterSingles);
        AssertAgrees(model, Ml.Data.Cache(Ml.Transforms.DropColumns("Label").Fit(data).Transform(data)), AfterSingles);
    }

    [Theory]
    [InlineData(CovarianceShape.Full)]
    [InlineData(CovarianceShape.Diagonal)]
    public void A_detector_agrees_on_flags_scores_and_deviations(CovarianceShape shape)
    {
        double[] cells = Generate.Blobs(1, 300, 3, 3), gaps = Spoiled(cells[..3], double.NaN);
        ITransformer model = Ml.AnomalyDetection.Trainers
            .OnlineGaussianMixture(new MixtureOptions { NumberOfClusters = 3, AnomalyShare = 0.1 }, shape).Fit(Rows(cells, 3));
        double[] odd =
            [.. Spoiled(cells[..3], 1e60, double.PositiveInfinity), .. shape == CovarianceShape.Full ? gaps[^3..] : gaps];
        AssertAgrees(model, Rows([.. Generate.Blobs(1, 600, 3, 3)[900..], .. odd], 3));
    }

    [Fact]
    public void A_diagonal_mixture_imputes_and_a_full_one_is_refused()
    {
        var options = new MixtureOptions { NumberOfClusters = 2, ImputedColumnName = "Filled" };
        IDataView data = Observations(Values.RealsWithGaps);
        AssertAgrees(Trainers.OnlineGaussianMixture(options, CovarianceShape.Diagonal).Fit(data), data);
        AssertRefused(Trainers.OnlineGaussianMixture(options).Fit(data), data, "'Filled'");
    }

    [Fact]
    public void A_labelled_clustering_and_a_discriminant_give_their_classes()
    {
        var names = Ml.Transforms.Conversion.MapKeyToValue("Name", "PredictedLabel");
        var labelled = Trainers.OnlineGaussianMixture(new MixtureOptions { NumberOfClusters = 3, ClassColumnName = "Species" });
        AssertAgrees(labelled.Append(names).Fit(Iris), Iris);

        // The first key's class is never met, and each of the others has two components.
        var keys = Ml.Transforms.Conversion.MapValueToKey("Label", "Species")
            .Append(Ml.Transforms.NormalizeMeanVariance("Features")).Fit(Iris);
        var discriminant = Ml.MulticlassClassification.Trainers.OnlineMixtureDiscriminant(Two);
        ITransformer model = discriminant.Append(names).Fit(keys.Transform(Ml.Data.SkipRows(Iris, 50)));
        AssertAgrees(keys.Append(model), Iris, AfterSingles);

        using OnnxFile file = Export(keys.Append(model), Iris);
        Flower[] unscored = [new() { Features = [float.PositiveInfinity, 1, 1, 1], Species = "" }];
        Assert.Equal(["_Unused"], (string[])file.Run(Ml.Data.LoadFromEnumerable(unscored))["Name"]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Joined_columns_keep_their_precision(bool areWhole)
    {
        double[] cells = [.. Generate.Blobs(1, 200, 2, 2).Select(cell => 1e9 + cell)];
        IDataView data = areWhole ? Column(cells.Select(cell => (long)cell)) : Rows(cells, 2);
        MixtureTrainer Reading(string column) => Trainers.OnlineGaussianMixture(column, numberOfClusters: 2);
        ITransformer model = Ml.Transforms.Concatenate("Joined", "Features").Append(Reading("Joined"))
            .Append(Ml.Transforms.DropColumns("Joined")).Fit(data);

        AssertAgrees(model, data);
        AssertRefused(Ml.Transforms.Concatenate("Features", "Features").Append(Reading("Features")).Fit(data), data, "new name");
        var copy = Ml.Transforms.Concatenate("Joined", "Features").Append(Ml.Transforms.CopyColumns("Copy", "Joined"));
        AssertRefused(copy.Append(Reading("Copy")).Fit(data), data, "'Copy'");
    }

    [Fact]
    public void Steps_that_the_exporter_would_get_wrong_are_refused()
    {
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(Two);
        IDataView doubles = Rows(Generate.Blobs(1, 100, 2, 2), 2);
        var squares = Ml.Transforms.Expression("Features", "x => x * x", "Features");
        var projection = Ml.Transforms.ProjectToPrincipalComponents("Features", rank: 2);
        var scaleThenLength = Ml.Transforms.NormalizeMinMax("Features")
            .Append(Ml.Transforms.Expression("Length", "text => len(text)", "Species"));

        AssertRefused(squares.Append(trainer).Fit(Iris), Iris, "ExpressionTransformer");
        AssertRefused(scaleThenLength.Append(trainer).Fit(Iris), Iris, "ExpressionTransformer");
        AssertRefused(Ml.Transforms.NormalizeBinning("Features").Append(trainer).Fit(Iris), Iris, "'Features'");
        AssertRefused(Ml.Transforms.NormalizeMinMax("Features").Append(trainer).Fit(doubles), doubles, "ConvertType");
        AssertRefused(projection.Append(trainer).Fit(Iris), Iris, "new name");
    }

    [Fact]
    public void Steps_whose_exports_give_other_values_are_refused()
    {
        (TransformsCatalog steps, MixtureTrainer flags) = (Ml.Transforms, Trainers.OnlineBernoulliMixture(Two));
        IDataView dates = Column(Enumerable.Range(0, 60).Select(i => 20240101.0 + (i % 4)));

        AssertRefused(steps.NormalizeLpNorm("Features").Append(Trainers.OnlineGaussianMixture(Two)).Fit(Iris), Iris, "LpNorm");
        AssertRefused(steps.Categorical.OneHotHashEncoding("Features", "Species", numberOfBits: 4).Append(flags).Fit(Iris), Iris,
            "Hashing");
        AssertRefused(steps.Categorical.OneHotEncoding("Features").Append(flags).Fit(dates), dates, "ValueToKey");
        AssertRefused(steps.Text.ProduceWordBags("Features", "Species").Append(flags).Fit(Iris), Iris, "Ngram");
    }

    [Fact]
    public void The_usual_preparations_of_a_table_agree_but_feature_selection_is_refused()
    {
        (TransformsCatalog steps, IDataView people) = (Ml.Transforms, Ml.Data.LoadFromEnumerable(Customer.Draw(100, seed: 1)));
        var pipeline = steps.Categorical.OneHotEncoding("Hot", "Plan").Append(steps.ReplaceMissingValues("Age"))
            .Append(steps.Concatenate("Features", "Hot", "Age"));
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(Two, CovarianceShape.Spherical);

        AssertAgrees(pipeline.Append(trainer).Fit(people), people, AfterSingles);
        var selection = steps.FeatureSelection.SelectFeaturesBasedOnCount("Features", count: 40);
        AssertRefused(pipeline.Append(selection).Append(trainer).Fit(people), people, "SlotsDropping");
    }

    [Fact]
    public void The_input_may_be_a_split_of_the_data() =>
        AssertAgrees(Trainers.OnlineGaussianMixture(Two).Fit(Iris), Ml.Data.TrainTestSplit(Iris, 0.5).TestSet);

    [Fact]
    public void What_onnx_cannot_hold_is_refused_by_name()
    {
        IDataView sizes = Observations(Values.Magnitudes), unsized = Column(Flowers.Select(flower => flower.Features));
        IDataView times = Column(Enumerable.Range(0, 60).Select(day => DateTime.UnixEpoch.AddDays(day)));
        IDataView essays = Column(Enumerable.Range(0, 60).Select(i => new string('a', 1 + (i % 2 * 600))));
        ITransformer gaussian = Trainers.OnlineGaussianMixture(Two).Fit(Iris);

        AssertRefused(Trainers.OnlineMixture(new HalfNormal(), Two).Fit(sizes), sizes, new HalfNormal().Id);
        AssertRefused(gaussian, unsized, "unknown size");
        AssertRefused(Trainers.OnlineTableMixture(Two).Fit(times), times, "holds times");
        AssertRefused(Trainers.OnlineCategoricalMixture(Two).Fit(essays), essays, "500 characters");
        Exception oldOpset = Assert.ThrowsAny<ArgumentException>(() => Ml.Model.ConvertToOnnx(gaussian, Iris, 9, Stream.Null));
        Assert.Contains("11", oldOpset.Message);
    }

    [Fact]
    public void The_steps_after_a_mixture_export_from_its_cached_output()
    {
        IDataView scored = Ml.Data.Cache(Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(Iris).Transform(Iris));
        using var file = new MemoryStream();
        Ml.Model.ConvertToOnnx(Ml.Transforms.NormalizeMinMax("Scaled", "Posteriors").Fit(scored), scored, file);
        Assert.True(file.ToArray().AsSpan().IndexOf("Scaler"u8) >= 0);
    }

    // These steps copy themselves by following the same links between views as the exporter does.
    [Fact]
    public void Text_steps_after_a_mixture_fit_save_and_score()
    {
        var model = Trainers
            .OnlineGaussianMixture(numberOfClusters: 2)
            .Append(Ml.Transforms.Text.FeaturizeText("Text", "Species"))
            .Append(Ml.Transforms.Text.ProduceWordBags("Bag", "Species"))
            .Append(Ml.Transforms.Conversion.MapKeyToVector("Cluster", "PredictedLabel"))
            .Append(Ml.Transforms.Concatenate("All", "Text", "Bag", "Cluster", "Posteriors"))
            .Fit(Iris);
        Assert.Equal(Flat(model.Transform(Iris), "All"), Flat(Reload(model).Transform(Iris), "All"));
    }
}
