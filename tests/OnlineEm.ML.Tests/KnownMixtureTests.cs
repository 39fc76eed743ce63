using MathNet.Numerics.Distributions;

namespace OnlineEm.ML.Tests;

/// <summary>Transformers made from a mixture, with no trainer.</summary>
public class KnownMixtureTests : PipelineTestBase
{
    private static readonly GaussianMixture Known = new([0.3, 0.7], [[0.0], [5.0]], [new[,] { { 1.0 } }, new[,] { { 4.0 } }]);
    private static readonly RegressionMixture Lines = new([0.25, 0.75], [1, -1], [[2.0], [4.0]], [1, 1]);

    [Fact]
    public void Known_clusters_score_in_the_order_given_save_and_learn()
    {
        float[] values = [-1, 0, 6];
        IDataView data = Column(values);
        ITransformer model = Reload(Ml.Clustering.CreateMixtureTransformer(Known, new() { LogDensityColumnName = "Fit" }));

        Assert.Equal([1u, 1u, 2u], model.Transform(data).GetColumn<uint>("PredictedLabel"));
        Close.To(
            values.Select(x => Math.Log((0.3 * Normal.PDF(0, 1, x)) + (0.7 * Normal.PDF(5, 2, x)))),
            model.Transform(data).GetColumn<float>("Fit").Select(value => (double)value),
            1e-6
        );
        Close.To(3, model.UpdateMixture(data).GetMixture().WeightLearned);
    }

    [Fact]
    public void Known_lines_predict_their_weighted_mean() =>
        Assert.Equal(
            [-0.5f, 6.5f],
            Reload(Ml.Regression.CreateMixtureTransformer(Lines)).Transform(Column([0f, 2f])).GetColumn<float>("Score")
        );

    [Fact]
    public void A_mixture_fitted_to_a_span_detects_anomalies()
    {
        Mixture fitted = new GaussianFamily().Fit(
            Generate.Normals(new Random(1), 2000),
            dimension: 1,
            new TrainingOptions { NumberOfClusters = 1, AnomalyShare = 0.05 }
        );
        IDataView scored = Ml.AnomalyDetection.CreateMixtureTransformer(fitted).Transform(Column([-2.3, -1.7, 1.7, 2.3]));
        Assert.Equal([true, false, false, true], scored.GetColumn<bool>("PredictedLabel"));
    }

    [Fact]
    public void A_mixture_that_does_not_suit_the_task_is_refused()
    {
        static string Refusal(Func<ITransformer> create) => Assert.Throws<ArgumentException>(create).Message;
        Assert.Contains("AnomalyShare", Refusal(() => Ml.AnomalyDetection.CreateMixtureTransformer(Known)));
        Assert.Contains("Regression.CreateMixtureTransformer", Refusal(() => Ml.Clustering.CreateMixtureTransformer(Lines)));
    }
}
