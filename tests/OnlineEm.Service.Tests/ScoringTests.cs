using System.Net;
using System.Text.Json.Nodes;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.Service.Tests;

public sealed class ScoringTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public ScoringTests() => File.WriteAllBytes(Model, Service.Zip(clusters: 2));

    private string Model => _folder["model.zip"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task It_answers_as_the_model_does_and_describes_itself()
    {
        await using Service service = await Service.Start(Model);
        var ml = new MLContext();
        IDataView expected = ml.Model.Load(Model, out _).Transform(VectorView.From(ml, [10, 10, 0, 9, double.NaN, 1], 2));

        JsonArray results = (await service.Post("/score/batch", """{"rows": [[10, 10], [0, 9], [null, 1]]}"""))
            .Body["results"]
            .AsArray();

        Assert.Equal(expected.GetColumn<float>("LogDensity"), results.Select(row => (float)row["logDensity"]));
        Assert.Equal(expected.GetColumn<bool>("PredictedLabel"), results.Select(row => (bool)row["isAnomaly"]));
        Assert.Equal(
            results[0].ToJsonString(),
            (await service.Post("/score", """{"features": [10, 10]}""")).Body["result"].ToJsonString()
        );
        Assert.Equal(
            ("gaussian", 2),
            ((string)(await service.Get("/model"))["family"], (int)(await service.Get("/model"))["features"])
        );
        Assert.NotNull((await service.Get("/openapi/v1.json"))["paths"]["/score/batch"]);
        Assert.Equal(HttpStatusCode.Forbidden, (await service.Post("/learn", """{"rows": [[1, 1]]}""")).Status);
    }

    [Fact]
    public async Task Each_bad_request_gets_its_own_answer()
    {
        await using Service service = await Service.Start(Model, "--ApiKey", Service.Key);
        string tooMany = $$"""{"rows": [{{string.Join(",", Enumerable.Repeat("[1,1]", 1001))}}]}""",
            tooLarge = $$"""{"rows": [{{new string(' ', 1 << 20)}}]}""";
        (string Route, string Body, int Status, string Says)[] cases =
        [
            ("/score", """{"features": [1, 2, 3]}""", 422, "3 values, and the model takes 2"),
            ("/score", """{"Features": ["1.5", 2]}""", 200, "cluster"),
            ("/score", """{"features": {"Features": [1, 2]}}""", 200, "cluster"),
            ("/score", """{"features": [[1], 2]}""", 422, "Value 0 in"),
            ("/score", """{"features": {"\ud800": 2}}""", 400, "Unicode"),
            ("/learn", """{"rows": [[1, 1]], "id": 7}""", 400, "id as text"),
            ("/score", """{"features": null}""", 422, "0 values"),
            ("/score", """{"features": [NaN, 1]}""", 400, "finite"),
            ("/score", """{"features": ["NaN", 1]}""", 422, "finite"),
            ("/score", """{"features": [1e39, 1]}""", 422, "finite"),
            ("/score", """{"features": [1e999, 1]}""", 422, "finite"),
            ("/score", """{"features": [1e30, 1]}""", 200, "\"isAnomaly\":true"),
            ("/score", """{"features": [1, """, 400, "JSON"),
            ("/score", "{}", 400, "JSON"),
            ("/score/batch", """{"rows": null}""", 400, "rows"),
            ("/score/batch", """{"rows": [[1, 1], null]}""", 422, "Row 1"),
            ("/score/batch", tooMany, 413, "1000 rows"),
            ("/score/batch", tooLarge, 413, "1048576"),
            ("/learn", tooLarge, 413, "1048576"),
            ("/learn", "null", 400, "rows"),
            ("/learn", "[", 400, "JSON"),
            ("/learn", """{"rows": [[1, 1], [1]]}""", 422, "Row 1"),
            ("/learn", """{"rows": [[1, 1], [1e30, 1]]}""", 422, "Row 1 lies so far"),
        ];
        foreach ((string route, string body, int status, string says) in cases)
        {
            (HttpStatusCode found, JsonNode answer) = await service.Post(route, body);
            Assert.True(
                (int)found == status && answer.ToJsonString().Contains(says),
                $"{route} {body[..Math.Min(40, body.Length)]}: {answer}"
            );
        }

        Assert.Equal(HttpStatusCode.Unauthorized, (await service.Post("/learn", """{"rows": [[1, 1]]}""", key: "wrong")).Status);
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await service.Post("/score", "1,1", type: "text/plain")).Status);
        Assert.Equal(0, (long)(await service.Get("/model"))["rowsLearned"]);
    }

    [Fact]
    public async Task Sixteen_callers_see_no_failure_and_no_growth_through_100_swaps()
    {
        byte[][] zips = [.. Enumerable.Range(0, 6).Select(i => Service.Zip(clusters: 2 + (i % 3), seed: i + 1))];
        Dictionary<string, int> clusters = zips.Index()
            .ToDictionary(zip => ServedModel.VersionOf(zip.Item), zip => 2 + (zip.Index % 3));
        clusters[ServedModel.VersionOf(File.ReadAllBytes(Model))] = 2;
        await using Service service = await Service.Start(Model);
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        Task<int>[] callers = [.. Enumerable.Range(0, 16).Select(_ => Task.Run(Call))];

        long early = 0;
        for (int swap = 0, next = 0; swap < 100; swap++)
        {
            byte[] zip = zips[next % zips.Length];
            if (swap % 3 == 2)
            {
                await File.WriteAllBytesAsync(Model, zip[..(zip.Length / 2)]);
                await service.WaitForHealth(health => health["reloadError"] is not null);
                continue;
            }

            await File.WriteAllBytesAsync(swap % 3 == 0 ? Model : _folder["next.zip"], zip);
            if (swap % 3 == 1)
            {
                File.Move(_folder["next.zip"], Model, overwrite: true);
            }

            await service.WaitForHealth(health =>
                (string)health["version"] == ServedModel.VersionOf(zip) && health["reloadError"] is null
            );
            early = ++next == 10 ? GC.GetTotalMemory(forceFullCollection: true) : early;
        }

        long late = GC.GetTotalMemory(forceFullCollection: true);
        await stop.CancelAsync();
        Assert.All(await Task.WhenAll(callers), calls => Assert.True(calls > 0));
        Assert.InRange(late - early, long.MinValue, 2_000_000);

        async Task<int> Call()
        {
            int calls = 0;
            for (; !stop.IsCancellationRequested; calls++)
            {
                (HttpStatusCode status, JsonNode body) = await service.Post("/score", """{"features": [0.5, 0.5]}""");
                Assert.Equal(HttpStatusCode.OK, status);
                Assert.Equal(clusters[(string)body["version"]], body["result"]["posteriors"].AsArray().Count);
                await Task.Delay(2);
            }

            return calls;
        }
    }

    [Fact]
    public void A_model_that_cannot_be_served_is_refused_at_the_start()
    {
        File.WriteAllText(Model, "not a zip");
        Assert.Contains(
            "cannot be served",
            Assert.Throws<InvalidDataException>(() => Service.Build(Service.Arguments(Model))).Message
        );
    }
}
