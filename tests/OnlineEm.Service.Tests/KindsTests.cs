using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using OnlineEm.ML;

namespace OnlineEm.Service.Tests;

/// <summary>One zip of each kind, whose answers must be those of <c>Transform</c>.</summary>
public sealed class KindsTests : IDisposable
{
    private static readonly JsonSerializerOptions CamelCase =
        new(JsonSerializerDefaults.Web) { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private readonly TemporaryFolder _folder = new();
    private readonly MLContext _ml = new(seed: 1);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("named numbers", "cluster=PredictedLabel posteriors=Posteriors logDensity=LogDensity")]
    [InlineData("one-hot and dates", "cluster=PredictedLabel posteriors=Posteriors logDensity=LogDensity")]
    [InlineData("renamed outputs", "cluster=Segment posteriors=Chances logDensity=Fit imputed=Filled")]
    [InlineData("word counts", "cluster=PredictedLabel posteriors=Posteriors logDensity=LogDensity")]
    [InlineData("featurised text", "cluster=PredictedLabel posteriors=Posteriors logDensity=LogDensity")]
    [InlineData("table", "cluster=PredictedLabel logDensity=LogDensity noiseProbability=NoiseProbability")]
    [InlineData("categorical", "cluster=PredictedLabel posteriors=Posteriors logDensity=LogDensity")]
    [InlineData("detector", "isAnomaly=PredictedLabel deviations=Deviations logDensity=LogDensity")]
    [InlineData("regression", "prediction=Score predictions=Predictions cluster=PredictedLabel logDensity=LogDensity")]
    [InlineData("gated regression", "prediction=Score posteriors=Posteriors")]
    [InlineData(
        "discriminant", "class=PredictedLabel posteriors=Score logDensity=LogDensity outputs.PredictedLabel=PredictedLabel")]
    [InlineData("features for KMeans", "outputs.PredictedLabel=PredictedLabel outputs.Score=Score")]
    [InlineData("features for a predictor", "posteriors=Posteriors outputs.Score=Score outputs.Probability=Probability")]
    public async Task The_answers_equal_those_of_Transform_and_the_model_learns(string kind, string keys)
    {
        ITransformer model = Save(kind);
        Visit[] rows = Visit.Draw(40, seed: 2);
        string body = JsonSerializer.Serialize(new { rows }, CamelCase);
        await using Service service = await Service.Start(_folder["model.zip"], "--ApiKey", Service.Key);

        JsonArray results = (await service.Post("/score/batch", body)).Body["results"].AsArray();

        IDataView data = _ml.Data.LoadFromEnumerable(rows), expected = model.Transform(data);
        foreach (string[] pair in keys.Split(' ').Select(one => one.Split('=')))
        {
            Assert.Equal(
                AsJson(expected, pair[1]),
                results.Select(row => pair[0].Split('.').Aggregate(row, (node, key) => node[key]).ToJsonString()));
        }

        JsonNode schema =
            (await service.Get("/openapi/v1.json"))["components"]["schemas"]["ScoreResponse"]["properties"]["result"];
        string[] sent = [.. results[0].AsObject().Select(one => one.Key)];
        Assert.Empty(sent.Except(schema["properties"].AsObject().Select(one => one.Key)));
        Assert.Empty(schema["required"].AsArray().Select(one => (string)one).Except(sent));

        Assert.Equal(rows.Length, (int)(await service.Post("/learn", body)).Body["rowsLearned"]);
        Close.To(
            model.UpdateMixture(data).GetMixture().Weights, _ml.Model.Load(_folder["model.zip"], out _).GetMixture().Weights);
    }

    [Theory]
    [InlineData("regression", "prediction")]
    [InlineData("discriminant", "class")]
    public async Task A_predictor_needs_no_label(string kind, string key)
    {
        Save(kind);
        await using Service service = await Service.Start(_folder["model.zip"]);
        async Task<JsonNode> Score(string row) => (await service.Post("/score", $$"""{"features": {{row}}}""")).Body["result"];

        JsonNode bare = await Score("""{"age": 45, "pages": 9}""");

        Assert.Equal(
            (await Score("""{"age": 45, "pages": 9, "spend": 3, "plan": "pro"}"""))[key].ToString(), bare[key].ToString());
        Assert.Equal(kind == "regression", bare["posteriors"] is null);
    }

    [Fact]
    public async Task A_mixture_saved_without_its_schema_takes_a_list()
    {
        IDataView data = VectorView.From(_ml, Generate.Groups(0, 100, 2, 1, 0, 10), 2);
        MixtureTransformer model = _ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 2).Fit(data);
        _ml.Model.Save(model, null, _folder["model.zip"]);
        await using Service service = await Service.Start(_folder["model.zip"]);

        (HttpStatusCode status, JsonNode body) = await service.Post("/score", """{"features": [1, 2]}""");

        Assert.Equal((HttpStatusCode.OK, (float)model.Mixture.LogDensity([1, 2])), (status, (float)body["result"]["logDensity"]));
    }

    private static IEnumerable<string> AsJson(IDataView data, string column) => data.Schema[column].Type switch
    {
        KeyDataViewType => Each<uint>(data, column),
        BooleanDataViewType => Each<bool>(data, column),
        TextDataViewType => Each<string>(data, column),
        VectorDataViewType => Each<float[]>(data, column),
        _ => Each<float>(data, column),
    };

    private static IEnumerable<string> Each<T>(IDataView data, string column) =>
        data.GetColumn<T>(column).Select(value => JsonSerializer.Serialize(value));

    private ITransformer Save(string kind)
    {
        (TransformsCatalog steps, ClusteringCatalog.ClusteringTrainers clusters) = (_ml.Transforms, _ml.Clustering.Trainers);
        var numbers =
            steps.Conversion.ConvertType("PageCount", "Pages").Append(steps.Concatenate("Features", "Age", "PageCount"));
        MixtureTrainer gaussian = clusters.OnlineGaussianMixture(numberOfClusters: 2);
        IEstimator<ITransformer> pipeline = kind switch
        {
            "named numbers" => numbers.Append(steps.NormalizeMeanVariance("Features")).Append(gaussian),
            "one-hot and dates" => steps.Categorical.OneHotEncoding("Features", "Plan")
                .Append(steps.CopyColumns("Copy", "Joined")).Append(clusters.OnlineBernoulliMixture(numberOfClusters: 2)),
            "renamed outputs" => numbers.Append(clusters.OnlineGaussianMixture(new MixtureOptions
            {
                NumberOfClusters = 2,
                PredictedLabelColumnName = "Segment",
                PosteriorsColumnName = "Chances",
                LogDensityColumnName = "Fit",
                ImputedColumnName = "Filled",
            })),
            "word counts" => steps.Text.ProduceWordBags("Features", "Note", ngramLength: 1)
                .Append(clusters.OnlineMultinomialMixture(numberOfClusters: 2)),
            "featurised text" => steps.Text.FeaturizeText("Features", "Note")
                .Append(steps.ProjectToPrincipalComponents("Features", rank: 3, seed: 1)).Append(gaussian),
            "table" => clusters.OnlineTableMixture(["Age", "Pages", "Plan", "IsMember", "Spend"], numberOfClusters: 2),
            "categorical" => clusters.OnlineCategoricalMixture(["Plan", "IsMember"], numberOfClusters: 2),
            "detector" => numbers.Append(_ml.AnomalyDetection.Trainers.OnlineGaussianMixture(
                new MixtureOptions { NumberOfClusters = 2, AnomalyShare = 0.3 })),
            "regression" or "gated regression" => numbers.Append(_ml.Regression.Trainers.OnlineRegressionMixture(
                new MixtureOptions { NumberOfClusters = 2, HasGate = kind != "regression" }, "Spend")),
            "discriminant" => numbers.Append(steps.Conversion.MapValueToKey("Plan"))
                .Append(_ml.MulticlassClassification.Trainers.OnlineMixtureDiscriminant("Plan"))
                .Append(steps.Conversion.MapKeyToValue("PredictedLabel")),
            "features for KMeans" => numbers.Append(gaussian).Append(clusters.KMeans("Posteriors", numberOfClusters: 2)),
            _ => numbers.Append(gaussian)
                .Append(_ml.BinaryClassification.Trainers.LbfgsLogisticRegression("IsMember", "Posteriors")),
        };
        IDataView data = _ml.Data.LoadFromEnumerable(Visit.Draw(300, seed: 1));
        ITransformer model = pipeline.Fit(data);
        _ml.Model.Save(model, data.Schema, _folder["model.zip"]);
        return model;
    }

    private sealed record Visit(float Age, int Pages, double Spend, string Plan, bool IsMember, DateTime Joined, string Note)
    {
        public static Visit[] Draw(int count, int seed)
        {
            var random = new Random(seed);
            string[] words = ["late", "parcel", "refund", "broken", "lovely", "quick", "thanks", "great"];
            return [.. Enumerable.Range(0, count).Select(i =>
            {
                (int group, double[] noise) = (i % 2, Generate.Normals(random, 2));
                string note = string.Join(' ', Enumerable.Range(0, 6).Select(_ => words[(3 * group) + random.Next(5)]));
                return new Visit(
                    (float)(30 + (20 * group) + (4 * noise[0])), random.Next(10) + (5 * group), (50 * group) + noise[1],
                    random.Next(5) == 0 ? "family" : group == 0 ? "basic" : "pro", random.Next(4) < 1 + (2 * group),
                    new DateTime(2024, 1, 1).AddDays(i), note);
            })];
        }
    }
}
