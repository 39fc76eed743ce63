using MathNet.Numerics.Distributions;

namespace OnlineEm.ML.Tests;

public class DetectorTests : PipelineTestBase
{
    private static readonly float[] Typical = [5, 3.4f, 1.5f, 0.2f];

    [Fact]
    public void A_row_of_which_no_cell_reaches_the_mixture_is_flagged()
    {
        // PCA spreads one missing cell over all of its outputs.
        ITransformer model = Ml
            .Transforms.NormalizeMeanVariance("Features")
            .Append(Ml.Transforms.ProjectToPrincipalComponents("Features", rank: 2, seed: 1))
            .Append(Ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 2))
            .Fit(Iris);
        AssertFlaggedWithoutAScore(model, [float.NaN, 1000, 1000, 1000]);
    }

    [Theory]
    [InlineData("gaussian", float.PositiveInfinity)]
    [InlineData("student-t", float.NaN)]
    [InlineData("gamma", -1)]
    public void A_row_that_cannot_be_scored_is_flagged(string name, float cell)
    {
        MixtureFamily family = name switch
        {
            "gaussian" => new GaussianFamily(),
            "student-t" => new StudentTFamily(),
            _ => new GammaFamily(),
        };
        ITransformer model = Ml.AnomalyDetection.Trainers.OnlineMixture(family, new() { NumberOfClusters = 2 }).Fit(Iris);
        AssertFlaggedWithoutAScore(model, [cell, .. Typical[1..]]);
    }

    [Fact]
    public void A_row_with_one_cell_is_judged_on_it_dense_or_sparse()
    {
        MixtureTransformer model = Ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 1).Fit(Iris);
        var mixture = model.GetMixture<GaussianMixture>();
        double expected = -Normal.PDFLn(mixture.GetMean(0)[3], Math.Sqrt(mixture.GetVariances(0)[3]), 0);
        float[] gaps = [float.NaN, float.NaN, float.NaN];
        IDataView scored = model.Transform(Column<VBuffer<float>>([new(4, [.. gaps, 0]), new(4, 3, gaps, [0, 1, 2])]));

        Close.To([expected, expected], scored.GetColumn<float>("Score").Select(score => (double)score), 1e-6);
        Assert.Equal([false, false], scored.GetColumn<bool>("PredictedLabel"));
    }

    private void AssertFlaggedWithoutAScore(ITransformer model, float[] row)
    {
        using var engine = Ml.Model.CreatePredictionEngine<Flower, Verdict>(Reload(model));
        Verdict odd = engine.Predict(new Flower { Features = row });
        Assert.True(odd.PredictedLabel);
        Assert.All([odd.Score, odd.LogDensity, .. odd.Posteriors], value => Assert.Equal(float.NaN, value));
        Assert.False(engine.Predict(new Flower { Features = Typical }).PredictedLabel);
    }

    private sealed class Verdict
    {
        public bool PredictedLabel { get; set; }

        public float Score { get; set; }

        public float LogDensity { get; set; }

        public float[] Posteriors { get; set; }
    }
}
