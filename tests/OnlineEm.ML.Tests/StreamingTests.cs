namespace OnlineEm.ML.Tests;

public class StreamingTests : PipelineTestBase
{
    [Fact]
    public void The_anomaly_trainer_follows_the_conventions_of_ML_NET()
    {
        IDataView clean = VectorView.From(Ml, Generate.Groups(1, 5000, 2, 1, 0, 10), 2);
        Labelled[] test =
        [
            .. Generate
                .Groups(2, 10_000, 2, 1, 0, 10)
                .Chunk(2)
                .Select(
                    (row, i) =>
                        i % 100 == 0
                            ? new Labelled { Features = [(float)row[0], (float)row[0] - 7], Label = 1 }
                            : new Labelled { Features = [(float)row[0], (float)row[1]] }
                ),
        ];
        ITransformer model = Reload(
            Ml.Transforms.NormalizeMinMax("Features")
                .Append(Ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 2, anomalyShare: 0.05))
                .Fit(clean)
        );
        IDataView scored = model.Transform(Ml.Data.LoadFromEnumerable(test));

        Assert.InRange(Ml.AnomalyDetection.Evaluate(scored).AreaUnderRocCurve, 0.99, 1);
        Assert.Equal(scored.GetColumn<float>("LogDensity").Select(log => -log), scored.GetColumn<float>("Score"));
        Assert.InRange(
            scored.GetColumn<bool>("PredictedLabel").Where((_, i) => i % 100 != 0).Average(flagged => flagged ? 1 : 0),
            0.04,
            0.06
        );
        Assert.InRange(scored.GetColumn<float[]>("Deviations").First()[1], -12, -4);
    }

    [Fact]
    public void Other_families_detect_anomalies_too()
    {
        MixtureTransformer model = Ml
            .AnomalyDetection.Trainers.OnlineMixture(new PoissonFamily(), new MixtureOptions { NumberOfClusters = 2 })
            .Fit(
                Column(
                    new PoissonMixture(
                        [1, 1],
                        [
                            [2],
                            [40],
                        ]
                    ).Sample(5000, new Random(1))
                )
            );
        Assert.Equal([false, true, false, true], model.Transform(Column([2, 15, 40, 90])).GetColumn<bool>("PredictedLabel"));
    }

    [Fact]
    public void A_learner_reads_data_views_through_the_pipeline_and_its_snapshot_goes_back_in()
    {
        ITransformer model = Ml
            .Transforms.NormalizeMinMax("Features")
            .Append(Trainers.OnlineGaussianMixture(numberOfClusters: 3))
            .Fit(Iris);
        var options = new UpdateOptions { HalfLife = 200 };
        var learner = new MixtureLearner(model.GetMixture(), options);
        learner.Learn(Iris, model);

        Assert.Equal(
            Flat(model.UpdateMixture(Iris, options).Transform(Iris), "Score"),
            Flat(Reload(model.WithMixture(learner.Snapshot())).Transform(Iris), "Score")
        );
        Assert.Contains("cannot replace", Assert.Throws<ArgumentException>(() => model.WithMixture(Designs.FourNormals)).Message);
    }

    private sealed class Labelled
    {
        [VectorType(2)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }
}
