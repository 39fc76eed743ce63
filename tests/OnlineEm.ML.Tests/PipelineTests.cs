using Microsoft.ML.Runtime;

namespace OnlineEm.ML.Tests;

public class PipelineTests : PipelineTestBase
{
    private MixtureTrainer Three => Trainers.OnlineGaussianMixture(numberOfClusters: 3);

    [Fact]
    public void It_works_between_other_steps()
    {
        var pipeline = Ml
            .Transforms.Conversion.MapValueToKey("Label", "Species")
            .Append(Ml.Transforms.NormalizeMeanVariance("Features"))
            .Append(Ml.Transforms.ProjectToPrincipalComponents("Features", rank: 4, seed: 1))
            .Append(Three)
            .Append(Ml.Transforms.Conversion.MapKeyToVector("OneHot", "PredictedLabel"))
            .Append(Ml.Transforms.Concatenate("Both", "Posteriors", "OneHot"))
            .Append(Ml.MulticlassClassification.Trainers.LbfgsMaximumEntropy(featureColumnName: "Both"));
        Assert.InRange(Ml.MulticlassClassification.Evaluate(Reload(pipeline.Fit(Iris)).Transform(Iris)).MicroAccuracy, 0.96, 1);
    }

    [Fact]
    public void Evaluate_CrossValidate_and_Preview_work()
    {
        var pipeline = Ml.Transforms.Conversion.MapValueToKey("Label", "Species").Append(Three);
        IDataView scored = pipeline.Fit(Iris).Transform(Iris);
        ClusteringMetrics metrics = Ml.Clustering.Evaluate(scored, "Label", featureColumnName: "Features");
        Assert.InRange(metrics.NormalizedMutualInformation, 0.89, 0.91);
        Close.To(scored.GetColumn<float[]>("Score").Average(row => row.Min()), metrics.AverageDistance, 1e-6);
        Assert.InRange(
            Ml.Clustering.CrossValidate(Iris, pipeline, 3, "Label").Average(fold => fold.Metrics.NormalizedMutualInformation),
            0.7,
            1
        );
        Assert.Equal(100, pipeline.Preview(Iris).ColumnView.Single(column => column.Column.Name == "LogDensity").Values.Length);
    }

    [Fact]
    public void Engines_and_parallel_cursors_share_a_model()
    {
        MixtureTransformer model = Three.Fit(Iris);
        float[] expected = [.. model.Transform(Iris).GetColumn<float>("LogDensity")];
        Parallel.For(0, 8, _ =>
        {
            using var engine = new MLContext().Model.CreatePredictionEngine<Flower, Prediction>(model);
            Assert.Equal(expected, Flowers.Select(flower => engine.Predict(flower).LogDensity));
        });

        IDataView cached = Ml.Data.Cache(Iris, "Features"),
            scored = model.Transform(cached);
        DataViewRowCursor[] cursors = scored.GetRowCursorSet([scored.Schema["LogDensity"]], 3);
        Assert.InRange(cursors.Length, 2, 3);
        Assert.Equal(expected.Order(), cursors.AsParallel().SelectMany(Drain).Order());

        static IEnumerable<float> Drain(DataViewRowCursor cursor)
        {
            using (cursor)
            {
                ValueGetter<float> getter = cursor.GetGetter<float>(cursor.Schema["LogDensity"]);
                for (float value = 0; cursor.MoveNext();)
                {
                    getter(ref value);
                    yield return value;
                }
            }
        }
    }

    [Fact]
    public void Rows_are_read_no_more_often_than_needed()
    {
        int readings = 0;
        IDataView data = Column(Rows());
        MixtureTransformer model = Three.Fit(data);
        Assert.Equal(1, readings);
        model.Transform(data);
        Assert.Equal(1, readings);
        Trainers
            .OnlineGaussianMixture(
                new MixtureOptions
                {
                    NumberOfClusters = 3,
                    MemoryBudget = 20_000,
                    Algorithm = new SinglePassEm(),
                }
            )
            .Fit(data);
        Assert.Equal(2, readings);
        model.UpdateMixture(data);
        Assert.Equal(3, readings);

        IEnumerable<double> Rows()
        {
            readings++;
            foreach (double value in Generate.Groups(1, 3000, 1, 1, 0, 10, 20))
            {
                yield return value;
            }
        }
    }

    [Fact]
    public void A_stream_that_cannot_be_replayed_is_told_what_to_use()
    {
        var queue = new Queue<double>(Generate.Groups(1, 3000, 1, 1, 0, 10));
        IDataView data = Column(Enumerable.Range(0, 6000).TakeWhile(_ => queue.Count > 0).Select(_ => queue.Dequeue()));
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(
            new MixtureOptions { NumberOfClusters = 2, MemoryBudget = 20_000 }
        );
        Assert.Contains("SinglePassEm", Assert.Throws<InvalidOperationException>(() => trainer.Fit(data)).Message);
    }

    [Fact]
    public void Progress_and_warnings_reach_the_log_and_training_can_be_cancelled()
    {
        var log = new List<LoggingEventArgs>();
        Ml.Log += (_, entry) => log.Add(entry);
        int passes = 0;
        IDataView data = Column(Flowers.Select(flower => (float[])[.. flower.Features, 7]));
        Trainers
            .OnlineGaussianMixture(new MixtureOptions { NumberOfClusters = 3, Progress = new Listener(_ => passes++) })
            .Fit(data);
        Assert.InRange(passes, 1, 100);
        Assert.Equal(passes, log.Count(entry => entry.Kind == ChannelMessageKind.Info && entry.Message.Contains("Pass ")));
        Assert.Contains(log, entry => entry.Kind == ChannelMessageKind.Warning && entry.Message.Contains("constant"));

        using var cancellation = new CancellationTokenSource();
        IDataView endless = Column(
            Enumerable
                .Range(0, int.MaxValue)
                .Select(i =>
                {
                    if (i == 1000)
                    {
                        cancellation.Cancel();
                    }

                    return (float)i;
                })
        );
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(new MixtureOptions { CancellationToken = cancellation.Token });
        Assert.ThrowsAny<OperationCanceledException>(() => trainer.Fit(endless));
    }

    [Fact]
    public void The_seed_comes_from_the_context_unless_it_is_set()
    {
        byte[] Fit(int context, int? seed) =>
            new MLContext(context)
                .Clustering.Trainers.OnlineGaussianMixture(
                    new MixtureOptions { Seed = seed, Start = StartMethod.RandomPartition }
                )
                .Fit(Iris)
                .Mixture.ToBytes();
        Assert.Equal(Fit(1, null), Fit(1, null));
        Assert.NotEqual(Fit(1, null), Fit(2, null));
        Assert.Equal(Fit(1, 5), Fit(2, 5));
    }

    [Fact]
    public void An_update_goes_through_the_earlier_steps_and_keeps_the_later_ones()
    {
        var inner = Ml.Transforms.NormalizeMinMax("Features").Append(Three);
        ITransformer model = Reload(
            Ml.Transforms.CopyColumns("Raw", "Features")
                .Append(inner)
                .Append(Ml.Transforms.CopyColumns("Cluster", "PredictedLabel"))
                .Fit(Iris)
        );
        byte[] before = model.GetMixture().ToBytes();

        ITransformer updated = model.UpdateMixture(Iris);

        Assert.Equal(before, model.GetMixture().ToBytes());
        Assert.Equal(
            model.GetMixture().Update(VectorView.ToArray(model.Transform(Iris), "Features")).ToBytes(),
            updated.GetMixture().ToBytes()
        );
        Assert.Equal(
            model.Transform(Iris).GetColumn<uint>("Cluster"),
            Reload(updated).Transform(Iris).GetColumn<uint>("Cluster")
        );
        Assert.Contains(
            "no OnlineEm mixture",
            Assert.Throws<ArgumentException>(() => Ml.Transforms.NormalizeMinMax("Features").Fit(Iris).GetMixture()).Message
        );
    }
}
