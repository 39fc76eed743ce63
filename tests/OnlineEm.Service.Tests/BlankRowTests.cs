using System.Net;
using System.Text.Json.Nodes;

namespace OnlineEm.Service.Tests;

/// <summary>Rows of which no value reaches the mixture, and others that a learner would pass over.</summary>
public sealed class BlankRowTests : IDisposable
{
    private const string Gap = "[null, 1000, 1000, 1000]";
    private const string Blank = "[null, null, null, null]";
    private const string Usual = "[0, 1, 0, 1]";

    private readonly TemporaryFolder _folder = new();
    private readonly MLContext _ml = new(seed: 0);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("PCA, detector", Gap)]
    [InlineData("PCA, clusters", Gap)]
    [InlineData("PCA, renamed doubles, columns dropped", Gap)]
    [InlineData("PCA, two mixtures", Gap)]
    [InlineData("detector", Blank)]
    [InlineData("clusters", Blank)]
    [InlineData("Student-t", Blank)]
    public async Task Every_route_refuses_the_row_and_nothing_is_learned(string pipeline, string row)
    {
        await using Service service = await Start(pipeline);
        (string Route, string Body, string Says)[] requests =
        [
            ("/score", $$"""{"features": {{row}}}""", "Row 0"),
            ("/score/batch", $$"""{"rows": [{{Usual}}, {{row}}]}""", "Row 1"),
            ("/learn", $$"""{"id": "a", "rows": [{{Usual}}, {{row}}]}""", "Row 1"),
        ];
        foreach ((string route, string body, string says) in requests)
        {
            (HttpStatusCode status, JsonNode answer) = await service.Post(route, body);
            Assert.Equal(HttpStatusCode.UnprocessableEntity, status);
            Assert.Contains($"{says} has no value that reaches the mixture", (string)answer["detail"]);
        }

        JsonNode corrected = (await service.Post("/learn", $$"""{"id": "a", "rows": [{{Usual}}]}""")).Body;
        Assert.Equal((1, false), ((int)corrected["rowsLearned"], (bool)corrected["wasRepeated"]));
    }

    [Theory]
    [InlineData("detector", "[null, null, null, 1]")]
    [InlineData("imputer, PCA, detector", Blank)]
    public async Task A_row_with_gaps_is_scored_and_learned_if_a_value_reaches_the_mixture(string pipeline, string row)
    {
        await using Service service = await Start(pipeline);
        Assert.Equal(HttpStatusCode.OK, (await service.Post("/score", $$"""{"features": {{row}}}""")).Status);
        Assert.Equal(1, (int)(await service.Post("/learn", $$"""{"rows": [{{row}}]}""")).Body["rowsLearned"]);
    }

    [Theory]
    [InlineData("x => x > -20 ? 1f : 0f", "weight of 0")]
    [InlineData("x => x > -20 ? 1f : -1f", "weight -1")]
    public async Task A_row_whose_weight_keeps_it_from_being_learned_refuses_the_whole_request(string weight, string says)
    {
        await using Service service = await Start(
            _ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 2)
                .Append(_ml.Transforms.Expression("Weight", weight, "LogDensity"))
                .Append(_ml.Clustering.Trainers.OnlineGaussianMixture(exampleWeightColumnName: "Weight", numberOfClusters: 2))
        );

        (HttpStatusCode status, JsonNode answer) = await service.Post("/learn", $$"""{"rows": [{{Usual}}, [50, 0, 0, 0]]}""");

        Assert.Equal(HttpStatusCode.UnprocessableEntity, status);
        Assert.Contains(says, (string)answer["detail"]);
        Assert.Equal(1, (int)(await service.Post("/learn", $$"""{"rows": [{{Usual}}]}""")).Body["rowsLearned"]);
    }

    private Task<Service> Start(string pipeline)
    {
        IEstimator<ITransformer> pca = _ml
            .Transforms.NormalizeMeanVariance("Features")
            .Append(_ml.Transforms.ProjectToPrincipalComponents("Features", rank: 2, seed: 1));
        IEstimator<ITransformer> detector = _ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 2);
        IEstimator<ITransformer> Clusters(string column = "Features") =>
            _ml.Clustering.Trainers.OnlineGaussianMixture(column, numberOfClusters: 2);
        return Start(
            pipeline switch
            {
                "PCA, detector" => pca.Append(detector),
                "PCA, clusters" => pca.Append(Clusters()),
                "PCA, renamed doubles, columns dropped" => pca.Append(
                    _ml.Transforms.Conversion.ConvertType("Doubles", "Features", DataKind.Double)
                        .Append(Clusters("Doubles"))
                        .Append(_ml.Transforms.SelectColumns("Posteriors", "LogDensity"))
                ),
                "PCA, two mixtures" => pca.Append(Clusters()).Append(Clusters("LogDensity")),
                "imputer, PCA, detector" => _ml.Transforms.ReplaceMissingValues("Features").Append(pca).Append(detector),
                "detector" => detector,
                "clusters" => Clusters(),
                _ => _ml.Clustering.Trainers.OnlineStudentTMixture(numberOfClusters: 2),
            }
        );
    }

    private Task<Service> Start(IEstimator<ITransformer> pipeline)
    {
        IDataView data = VectorView.From(_ml, Generate.Groups(0, 200, 4, 1, 0, 10), 4);
        _ml.Model.Save(pipeline.Fit(data), data.Schema, _folder["model.zip"]);
        return Service.Start(_folder["model.zip"], "--ApiKey", Service.Key);
    }
}
