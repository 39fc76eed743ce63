namespace OnlineEm.ML.Tests;

public class ColumnTests : PipelineTestBase
{
    [Fact]
    public void The_output_columns_follow_their_definitions()
    {
        MixtureTransformer model = Trainers.OnlineGaussianMixture(numberOfClusters: 3).Fit(Iris);
        IDataView scored = model.Transform(Iris);
        Assert.Equal(new KeyDataViewType(typeof(uint), 3), scored.Schema["PredictedLabel"].Type);
        Assert.Equal(new VectorDataViewType(NumberDataViewType.Single, 3), scored.Schema["Score"].Type);
        Close.To(-180.1855, scored.GetColumn<float>("LogDensity").Sum(), 1e-5);
        Assert.All(Ml.Data.CreateEnumerable<Prediction>(scored, reuseRowObject: false), row =>
        {
            Assert.Equal(Array.IndexOf(row.Score, row.Score.Min()) + 1, (int)row.PredictedLabel);
            Close.To(
                row.Score.Select(cost => Math.Exp(-cost - row.LogDensity)),
                row.Posteriors.Select(share => (double)share),
                1e-5
            );
            Close.To(1, row.Posteriors.Sum(), 1e-6);
        });
    }

    [Fact]
    public void Distant_rows_score_finitely_and_infinite_ones_give_NaN()
    {
        using var engine = Ml.Model.CreatePredictionEngine<Flower, Prediction>(
            Trainers.OnlineGaussianMixture(numberOfClusters: 3).Fit(Iris)
        );
        Prediction distant = engine.Predict(new Flower { Features = [3e38f, 1, 1, 1] });
        Assert.All([.. distant.Score, distant.LogDensity], value => Assert.True(float.IsFinite(value)));
        Assert.Equal(Array.IndexOf(distant.Score, distant.Score.Min()) + 1, (int)distant.PredictedLabel);

        Prediction infinite = engine.Predict(new Flower { Features = [float.PositiveInfinity, 1, 1, 1] });
        Assert.Equal(0u, infinite.PredictedLabel);
        Assert.All([.. infinite.Score, .. infinite.Posteriors, infinite.LogDensity], value => Assert.Equal(float.NaN, value));
    }

    [Fact]
    public void Every_numeric_form_of_a_column_gives_the_same_model()
    {
        double[] values = [.. Generate.Groups(1, 100, 1, 2, 0, 30).Select(value => Math.Abs(Math.Round(value)))];
        IDataView[] forms =
        [
            Column(values),
            Column(values.Select(value => (float)value)),
            Column(values.Select(value => (int)value)),
            Column(values.Select(value => (byte)value)),
            Column(values.Select(value => new[] { (long)value })),
            Column(values.Select(value => value == 0 ? new VBuffer<float>(1, 0, [], []) : new VBuffer<float>(1, [(float)value]))),
        ];
        Mixture expected = new GaussianFamily().Fit(values, 1, new() { NumberOfClusters = 2, Seed = 1 });
        Assert.All(forms, data =>
        {
            MixtureTransformer model = Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(data);
            Assert.Equal(expected.ToBytes(), model.Mixture.ToBytes());
            Assert.Equal(
                values.Select(value => (float)expected.LogDensity([value])),
                model.Transform(data).GetColumn<float>("LogDensity")
            );
        });
    }

    [Fact]
    public void Doubles_are_not_narrowed()
    {
        IDataView data = Column(Generate.Groups(1, 500, 2, 0.5, 1.7e9, 1.7e9 + 20).Chunk(2));
        Close.To(
            [0.25, 0.25],
            Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(data).GetMixture<GaussianMixture>().GetVariances(0),
            0.05
        );
    }

    [Fact]
    public void The_weight_column_is_read_in_training_alone()
    {
        IDataView weighted = Ml.Data.LoadFromEnumerable(
            Flowers.Select((flower, i) => new Weighted { Features = flower.Features, Count = i % 3 })
        );
        MixtureTransformer model = Trainers.OnlineGaussianMixture("Features", "Count", 1).Fit(weighted);
        Close.To(
            Flowers.Select((flower, i) => flower.Features[2] * (double)(i % 3)).Sum() / 150,
            model.GetMixture<GaussianMixture>().GetMean(0)[2]
        );
        Assert.Equal(150, Reload(model).Transform(Iris).GetColumn<uint>("PredictedLabel").Count());
        Close.To(300, Reload(model).UpdateMixture(weighted).GetMixture().WeightLearned);
    }

    [Fact]
    public void A_row_of_another_length_is_named_with_both_lengths()
    {
        float[][] rows =
        [
            [1, 2],
            [2, 1],
            [4, 4],
            [0, 1, 2],
        ];
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(numberOfClusters: 1);
        Assert.Contains(
            "Row 3 has 3 values where 2 were expected",
            Assert.Throws<ArgumentException>(() => trainer.Fit(Column(rows))).Message
        );

        MixtureTransformer model = trainer.Fit(Column(rows[..3]));
        Assert.Contains(
            "Row 3 has 3 values",
            Assert.Throws<ArgumentException>(() => Flat(model.Transform(Column(rows)), "Score")).Message
        );
        Assert.Contains(
            "has 4 values a row, but the model was fitted to 2",
            Assert.Throws<ArgumentException>(() => model.Transform(Iris)).Message
        );
    }

    [Theory]
    [InlineData("Nothing", null, "no feature column 'Nothing'")]
    [InlineData("Species", null, "not numbers")]
    [InlineData("Features", "Features", "is a vector")]
    public void Unusable_columns_are_refused_alone_and_in_a_chain(string features, string weight, string message)
    {
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(features, weight);
        Assert.Contains(message, Assert.Throws<ArgumentOutOfRangeException>(() => trainer.Fit(Iris)).Message);
        Assert.Contains(
            message,
            Assert
                .Throws<ArgumentOutOfRangeException>(() => Ml.Transforms.CopyColumns("Copy", "Species").Append(trainer).Fit(Iris))
                .Message
        );
    }

    [Fact]
    public void Options_are_checked_and_copied_when_the_trainer_is_made()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => Trainers.OnlineGaussianMixture(numberOfClusters: 0));
        Assert.Throws<ArgumentException>(() =>
            Trainers.OnlineGaussianMixture(new MixtureOptions { ScoreColumnName = "Posteriors" })
        );
        var options = new MixtureOptions { NumberOfClusters = 2 };
        MixtureTrainer trainer = Trainers.OnlineGaussianMixture(options);
        options.NumberOfClusters = 4;
        Assert.Equal(2, trainer.Fit(Iris).Mixture.NumberOfClusters);
    }

    private sealed class Weighted
    {
        public float[] Features { get; set; }

        public int Count { get; set; }
    }
}
