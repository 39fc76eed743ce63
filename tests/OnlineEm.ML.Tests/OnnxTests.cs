namespace OnlineEm.ML.Tests;

public class OnnxTests : PipelineTestBase
{
    [Theory]
    [InlineData("alone")]
    [InlineData("last")]
    [InlineData("in the middle")]
    [InlineData("detector")]
    [InlineData("regression")]
    public void Export_is_refused_wherever_the_mixture_stands(string place)
    {
        var scale = Ml.Transforms.NormalizeMinMax("Features");
        MixtureTrainer clusters = Trainers.OnlineGaussianMixture(numberOfClusters: 2);
        IEstimator<ITransformer> pipeline = place switch
        {
            "alone" => clusters,
            "last" => scale.Append(clusters),
            "in the middle" => scale.Append(clusters).Append(Ml.Transforms.NormalizeMinMax("Features", "Posteriors")),
            "detector" => scale.Append(Ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 2)),
            _ => Ml
                .Transforms.Expression("Label", "species => len(species)", "Species")
                .Append(Ml.Regression.Trainers.OnlineRegressionMixture(numberOfClusters: 1)),
        };
        ITransformer model = pipeline.Fit(Iris);
        using var file = new MemoryStream();

        Exception refusal = Assert.Throws<NotSupportedException>(() => Ml.Model.ConvertToOnnx(model, Iris, file));
        Assert.Contains("Model.Save", refusal.Message);
        Assert.Throws<NotSupportedException>(() => Ml.Model.ConvertToOnnx(model, Iris, file, "Features"));
        Assert.Equal(0, file.Length);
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
