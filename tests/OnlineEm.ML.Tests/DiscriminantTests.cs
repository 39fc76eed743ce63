using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.ML.Tests;

public sealed class DiscriminantTests : PipelineTestBase
{
    private MulticlassClassificationCatalog Task => Ml.MulticlassClassification;

    private EstimatorChain<Microsoft.ML.Transforms.KeyToValueMappingTransformer> Pipeline =>
        Ml.Transforms.Conversion.MapValueToKey("Species")
            .Append(Task.Trainers.OnlineMixtureDiscriminant("Species"))
            .Append(Ml.Transforms.Conversion.MapKeyToValue("Name", "PredictedLabel"));

    [Fact]
    public void It_follows_the_conventions_of_its_task()
    {
        ITransformer model = Reload(Pipeline.Fit(Iris));
        IDataView scored = model.Transform(Iris);

        MulticlassClassificationMetrics metrics = Task.Evaluate(scored, "Species");
        Assert.InRange(metrics.MicroAccuracy, 0.96, 1);
        Assert.InRange(metrics.LogLoss, 0, 0.1);
        Assert.Equal(metrics.MicroAccuracy,
            scored.GetColumn<string>("Name").Zip(Flowers).Average(one => one.First == one.Second.Species ? 1 : 0));
        Assert.InRange(
            Task.CrossValidate(Iris, Pipeline, labelColumnName: "Species").Average(fold => fold.Metrics.MicroAccuracy), 0.95, 1);
        Assert.Equal(1u, Ml.Model.CreatePredictionEngine<Flower,
            Prediction>(model).Predict(new() { Features = Flowers[0].Features }).PredictedLabel);
    }

    [Fact]
    public void Permutation_importance_finds_the_petals()
    {
        IDataView keyed = Ml.Transforms.Conversion.MapValueToKey("Label", "Species").Fit(Iris).Transform(Iris);
        MixtureTransformer model = Task.Trainers.OnlineMixtureDiscriminant().Fit(keyed);

        double[] losses =
            [.. Task.PermutationFeatureImportance(model, keyed, permutationCount: 5).Select(one => -one.MicroAccuracy.Mean)];

        Assert.True(Math.Min(losses[2], losses[3]) > Math.Max(losses[0], losses[1]));
    }

    [Fact]
    public void One_plain_gaussian_per_class_is_quadratic_discriminant_analysis()
    {
        IDataView backward = Ml.Data.LoadFromEnumerable(Flowers.Reverse());
        var model = Ml.Transforms.Conversion.MapValueToKey("Label", "Species")
            .Append(Task.Trainers.OnlineMixtureDiscriminant(
                new MixtureOptions { NumberOfClusters = 1 }, family: new GaussianFamily()))
            .Fit(backward);

        Vector<double> Of(Flower flower) => CreateVector.Dense(Array.ConvertAll(flower.Features, cell => (double)cell));
        double Density(IEnumerable<Flower> own, Flower flower)
        {
            Vector<double> mean = own.Select(Of).Aggregate((a, b) => a + b) / 50, gap = Of(flower) - mean;
            Matrix<double> covariance =
                own.Select(one => (Of(one) - mean).OuterProduct(Of(one) - mean)).Aggregate((a, b) => a + b) / 50;
            return Math.Exp(-0.5 * gap.DotProduct(covariance.Solve(gap))) / Math.Sqrt(covariance.Determinant());
        }

        // The keys are in the order of first appearance, which here is not that of the names.
        double[] densities = [.. Flowers.Reverse().GroupBy(one => one.Species).Select(own => Density(own, Flowers[70]))];
        Close.To(densities.Select(one => one / densities.Sum()),
            model.Transform(Iris).GetColumn<float[]>("Score").ElementAt(70).Select(one => (double)one), 1e-6);
    }

    [Theory]
    [InlineData(null, 2000, 3)]
    [InlineData(2, 2000, 4)]
    [InlineData(null, 24, 3)]
    public void A_class_of_two_groups_gets_two_components(int? components, int labelled, int expected)
    {
        MixtureTransformer model =
            Task.Trainers.OnlineMixtureDiscriminant(numberOfComponents: components).Fit(Stripes(1, 2000, labelled));

        Assert.Equal(expected, ((TableMixture)model.Mixture).NumberOfComponents);
        Assert.InRange(Accuracy(model, Stripes(2, 1000, 1000)), 0.98, 1);
    }

    [Fact]
    public void A_row_unlike_any_class_has_a_low_density()
    {
        var model = Pipeline.Fit(Iris);

        float odd = model.Transform(Ml.Data.LoadFromEnumerable([new Flower { Features = [5, 3.5f, 5, 0.2f] }]))
            .GetColumn<float>("LogDensity").Single();

        Assert.True(odd < model.Transform(Iris).GetColumn<float>("LogDensity").Min() - 10);
    }

    [Fact]
    public void A_new_class_can_arrive_in_an_update()
    {
        ITransformer two = Reload(Pipeline.Fit(Ml.Data.LoadFromEnumerable(Flowers.Skip(50))));

        ITransformer three = Reload(two.UpdateMixture(Ml.Data.LoadFromEnumerable(Flowers.Take(60))));

        Assert.Equal([Flowers[50].Species, Flowers[100].Species, Flowers[0].Species], three.GetMixture().ClassNames);
        Close.To([60.0 / 160, 50.0 / 160, 50.0 / 160], three.GetMixture().Weights);
        Assert.InRange(
            three.Transform(Iris).GetColumn<string>("Name").Zip(Flowers).Count(one => one.First == one.Second.Species), 144, 150);
        Assert.Equal(2, two.GetMixture().NumberOfClusters);
    }

    [Fact]
    public void A_key_that_no_row_has_keeps_its_slot()
    {
        var keys = Ml.Transforms.Conversion.MapValueToKey("Label", "Species").Fit(Iris);
        MixtureTransformer model =
            Task.Trainers.OnlineMixtureDiscriminant().Fit(keys.Transform(Ml.Data.LoadFromEnumerable(Flowers.Skip(50))));

        IDataView scored = model.Transform(keys.Transform(Iris));

        Assert.All(scored.GetColumn<float[]>("Score"), score => Assert.Equal((3, 0f), (score.Length, score[0])));
        Assert.Equal(3u, scored.GetColumn<uint>("PredictedLabel").Last());
    }

    [Fact]
    public void It_reads_columns_of_any_kind_with_gaps()
    {
        var random = new Random(1);
        IDataView data = Ml.Data.LoadFromEnumerable([.. Enumerable.Range(0, 900).Select(i => new Mixed
        {
            Size = random.Next(10) == 0 ? double.NaN : (i % 3 == 2 ? 8 : 0) + random.NextDouble(),
            Colour = i % 3 == 0 ? "red" : i % 3 == 1 ? "blue" : "green",
            Label = 10 * (i % 3),
        })]);

        ITransformer model =
            Reload(Task.Trainers.OnlineMixtureDiscriminant(new MixtureOptions { InputColumnNames = ["Size", "Colour"] })
            .Append(Ml.Transforms.Conversion.MapKeyToValue("PredictedLabel")).Fit(data));

        Assert.Equal(data.GetColumn<int>("Label"), model.Transform(data).GetColumn<int>("PredictedLabel"));
    }

    [Fact]
    public void A_class_with_too_few_rows_is_named()
    {
        static string Message(Func<object> act) => Assert.ThrowsAny<ArgumentException>(act).Message;
        IDataView First(int count) => Ml.Data.LoadFromEnumerable(Flowers.Take(count));

        Assert.Contains($"'{Flowers[100].Species}' has 1 usable row, and needs 2", Message(() => Pipeline.Fit(First(101))));
        Assert.Contains(
            $"'{Flowers[100].Species}' has 1 usable row", Message(() => Pipeline.Fit(First(100)).UpdateMixture(First(101))));
        Assert.Contains("at least two classes", Message(() => Pipeline.Fit(First(50))));
    }

    private static double Accuracy(MixtureTransformer model, IDataView data) =>
        model.Transform(data).GetColumn<uint>("PredictedLabel").Zip(data.GetColumn<float>("Label"))
            .Average(one => one.First == one.Second + 1 ? 1 : 0);

    // The class 0 lies on both sides of the class 1.
    private IDataView Stripes(int seed, int count, int labelled) => Ml.Data.LoadFromEnumerable([.. Generate
        .Normals(new Random(seed), 2 * count).Chunk(2).Select((noise, i) => new Stripe
        {
            Features = [(float)((7 * (i % 3)) + noise[0]), (float)noise[1]],
            Label = i < labelled ? i % 3 % 2 : float.NaN,
        })]);

    private sealed class Stripe
    {
        [VectorType(2)]
        public float[] Features { get; set; }

        public float Label { get; set; }
    }

    private sealed class Mixed
    {
        public double Size { get; set; }

        public string Colour { get; set; }

        public int Label { get; set; }
    }
}
