namespace OnlineEm.ML.Tests;

/// <summary>ML.NET's tools for explaining and evaluating a model, on a mixture's columns.</summary>
public class ExplanationTests : PipelineTestBase
{
    private static readonly string[] Inputs = ["Strong", "Weak", "Idle"];

    /// <summary>Label = 3 Strong + Weak + noise, where the three features are standard normal.</summary>
    private IDataView Points =>
        Ml.Data.LoadFromEnumerable(
            Generate
                .Normals(new Random(1), 4 * 4000)
                .Chunk(4)
                .Select(draws => Array.ConvertAll(draws, draw => (float)draw))
                .Select(z => new Point { Strong = z[0], Weak = z[1], Idle = z[2], Label = (3 * z[0]) + z[1] + (0.1f * z[3]) })
        );

    private Microsoft.ML.Transforms.ColumnConcatenatingEstimator Gather => Ml.Transforms.Concatenate("Features", Inputs);

    private MixtureTrainer Line => Ml.Regression.Trainers.OnlineRegressionMixture(numberOfClusters: 1);

    [Fact]
    public void Permuting_a_feature_adds_twice_its_squared_slope_to_the_error()
    {
        ITransformer fitted = Gather.Append(Line).Fit(Points);
        Assert.All([fitted, Reload(fitted), fitted.UpdateMixture(Points)], model =>
        {
            var importance = Ml.Regression.PermutationFeatureImportance(model, model.Transform(Points));
            Close.To([18, 2, 0], Inputs.Select(name => importance[name].MeanSquaredError.Mean), 0.1);
        });
    }

    [Fact]
    public void The_typed_transformer_needs_no_slot_names()
    {
        IDataView data = Gather.Fit(Points).Transform(Points);
        var rows = Ml.Data.CreateEnumerable<Unnamed>(data, reuseRowObject: false);
        IDataView unnamed = Ml.Data.LoadFromEnumerable(rows.ToArray());
        var importance = Ml.Regression.PermutationFeatureImportance(Line.Fit(unnamed), unnamed);
        Close.To([18, 2, 0], importance.Select(slot => slot.MeanSquaredError.Mean), 0.1);
    }

    [Fact]
    public void Importance_passes_over_a_mixture_that_is_no_regression()
    {
        var detector = new MixtureOptions { NumberOfClusters = 1, ScoreColumnName = "Strangeness" };
        var model = Gather
            .Append(Line)
            .Append(Ml.AnomalyDetection.Trainers.OnlineGaussianMixture(detector))
            .Fit(Points);
        var importance = Ml.Regression.PermutationFeatureImportance(model, model.Transform(Points));
        Close.To(18, importance["Strong"].MeanSquaredError.Mean, 0.1);
    }

    [Theory]
    [InlineData("Deviations")]
    [InlineData("Filled")]
    public void A_column_with_a_slot_per_feature_has_the_features_names(string column)
    {
        MixtureTrainer Detector(string features) =>
            Ml.AnomalyDetection.Trainers.OnlineGaussianMixture(
                new MixtureOptions { FeatureColumnName = features, NumberOfClusters = 1, ImputedColumnName = "Filled" }
            );
        string[] SlotNames(IDataView scored)
        {
            VBuffer<ReadOnlyMemory<char>> names = default;
            scored.Schema[column].GetSlotNames(ref names);
            return [.. names.DenseValues().Select(name => name.ToString())];
        }

        IDataView named = Gather.Fit(Points).Transform(Points);
        ITransformer model = Reload(Detector("Features").Fit(named));
        Assert.Equal(Inputs, SlotNames(model.Transform(named)));
        Assert.Equal(Inputs, SlotNames(model.Transform(VectorView.From(Ml, [1.0, 2, 3], 3))));
        Assert.Equal(["Weak"], SlotNames(Detector("Weak").Fit(Points).Transform(Points)));
        Assert.False(Detector("Features").Fit(Iris).Transform(Iris).Schema[column].HasSlotNames());
    }

    [Fact]
    public void The_Davies_Bouldin_index_of_rows_with_gaps_comes_from_the_imputed_column()
    {
        float[][] rows = [.. Flowers.Select(flower => flower.Features)];
        double Index(string column)
        {
            IDataView data = VectorView.From(Ml, rows, 4);
            var options = new MixtureOptions { NumberOfClusters = 2, ImputedColumnName = "Filled" };
            IDataView scored = Trainers.OnlineGaussianMixture(options).Fit(data).Transform(data);
            return Ml.Clustering.Evaluate(scored, featureColumnName: column).DaviesBouldinIndex;
        }

        double complete = Index("Features");
        rows[0] = [float.NaN, .. rows[0][1..]];
        Assert.Equal(double.NaN, Index("Features"));
        Close.To(complete, Index("Filled"), 0.001);
    }

    private sealed class Unnamed
    {
        [VectorType(3)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }

    private sealed class Point
    {
        public float Strong { get; set; }

        public float Weak { get; set; }

        public float Idle { get; set; }

        public float Label { get; set; }
    }
}
