using System.Diagnostics.Metrics;
using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Authentication.BearerToken;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.Service.Tests;

/// <summary>Models in an application of the user's own.</summary>
public sealed class HostTests : IDisposable
{
    private const string Rows = """{"rows": [[0, 1], [10, 9]]}""";

    private readonly TemporaryFolder _folder = new();

    public HostTests()
    {
        File.WriteAllBytes(_folder["two.zip"], Service.Zip(clusters: 2));
        var ml = new MLContext(seed: 1);
        IDataView data = ml.Data.LoadFromEnumerable(Customer.Draw(300, seed: 1));
        ml.Model.Save(
            ml.Clustering.Trainers.OnlineTableMixture(Customer.Columns, numberOfClusters: 3).Fit(data), data.Schema,
                _folder["table.zip"]);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Named_models_stand_under_the_applications_authorisation_and_rate_limits()
    {
        await using Service service = await Service.Start(
            services =>
            {
                services.AddMixtureModel("a", _folder["two.zip"]).Configure(options => options.LearningPolicy = "teachers");
                services.AddMixtureModel("b", _folder["table.zip"]);
                services.AddAuthentication().AddBearerToken();
                services.AddAuthorizationBuilder().AddPolicy("teachers", policy => policy.RequireClaim("role", "teacher"));
                services.AddRateLimiter(limits => limits.AddFixedWindowLimiter(
                    "once", window => (window.PermitLimit, window.Window) = (1, TimeSpan.FromHours(1))));
            },
            app =>
            {
                app.UseRateLimiter();
                app.MapGroup("/a").MapMixtureModel("a").RequireAuthorization();
                app.MapGroup("/b").MapMixtureModel("b").RequireRateLimiting("once");
                app.MapGet("/login", (string role) =>
                    TypedResults.SignIn(new(new System.Security.Claims.ClaimsIdentity([new("role", role)], "test"))));
            });
        async Task<HttpStatusCode> Post(string route, string role)
        {
            service.Http.DefaultRequestHeaders.Authorization = role is null
                ? null
                : new("Bearer", (await service.Http.GetFromJsonAsync<AccessTokenResponse>($"/login?role={role}")).AccessToken);
            return (await service.Http.PostAsJsonAsync(route, JsonNode.Parse(Rows))).StatusCode;
        }

        Assert.Equal(
            [HttpStatusCode.Unauthorized, HttpStatusCode.OK, HttpStatusCode.Forbidden, HttpStatusCode.OK],
            [await Post("/a/score/batch", null), await Post("/a/score/batch", "guest"), await Post("/a/learn", "guest"),
                await Post("/a/learn", "teacher")]);
        Assert.Equal("table", (string)(await service.Get("/b/model"))["family"]);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await service.Http.GetAsync("/b/model")).StatusCode);
    }

    [Fact]
    public async Task The_OpenAPI_documents_give_the_models_own_columns()
    {
        await using Service service = await Service.Start(
            services =>
            {
                services.AddMixtureModel(_folder["table.zip"]);
#if NET10_0_OR_GREATER
                services.AddOpenApi();
            },
            app =>
            {
                app.MapOpenApi();
#else
            },
            app =>
            {
#endif
                app.MapGroup("/v2").MapMixtureModel();
            });

        JsonNode own = await service.Get("/v2/model/openapi.json");
        Assert.NotNull(own["paths"]["/v2/score/batch"]["post"]);
        AssertColumns(own["components"]["schemas"]["BatchRequest"]);
#if NET10_0_OR_GREATER
        JsonNode hosts = (await service.Get("/openapi/v1.json"))["paths"]["/v2/score/batch"]["post"];
        AssertColumns(hosts["requestBody"]["content"]["application/json"]["schema"]);
        Assert.Contains("noiseProbability", hosts["responses"]["200"].ToJsonString());
#endif

        static void AssertColumns(JsonNode request)
        {
            JsonNode row = request["properties"]["rows"]["items"];
            Assert.Equal(["Visits", "IsOnline"], row["required"].AsArray().Select(name => (string)name));
            Assert.Equal(["null", "number"], row["properties"]["Age"]["type"].AsArray().Select(type => (string)type).Order());
            Assert.Equal(
                Customer.Plans.Order(), row["properties"]["Plan"]["examples"].AsArray().Select(plan => (string)plan).Order());
        }
    }

    [Fact]
    public async Task The_health_check_is_degraded_while_the_zip_on_disk_cannot_be_served()
    {
        await using Service service = await Service.Start(_folder["two.zip"]);
        var checks = service.Services.GetRequiredService<HealthCheckService>();
        Assert.Equal(HealthStatus.Healthy, (await checks.CheckHealthAsync()).Status);

        await File.WriteAllTextAsync(_folder["two.zip"], "broken");
        await service.WaitForHealth(health => health["reloadError"] is not null);

        HealthReportEntry entry = (await checks.CheckHealthAsync()).Entries["onlineem:default"];
        Assert.Equal(
            (HealthStatus.Degraded, (string)(await service.Get("/model"))["version"]), (entry.Status, entry.Data["version"]));
    }

    [Fact]
    public async Task The_metrics_show_rows_latency_version_and_drift()
    {
        await using Service service = await Service.Start(_folder["two.zip"], "--ApiKey", Service.Key, "--DriftRows", "4");
        Mixture trained = new MLContext().Model.Load(_folder["two.zip"], out _).GetMixture();
        (var seen, IMeterFactory factory) =
            (new List<(string Key, double Value)>(), service.Services.GetRequiredService<IMeterFactory>());
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, own) =>
        {
            if (instrument.Meter.Name == "OnlineEm" && instrument.Meter.Scope == factory)
            {
                own.EnableMeasurementEvents(instrument);
            }
        };
        void Note(Instrument one, double value, ReadOnlySpan<KeyValuePair<string, object>> tags) =>
            seen.Add(($"{one.Name} {string.Join(' ', tags.ToArray().Select(tag => tag.Value))}", value));
        listener.SetMeasurementEventCallback<double>((one, value, tags, _) => Note(one, value, tags));
        listener.SetMeasurementEventCallback<long>((one, value, tags, _) => Note(one, value, tags));
        listener.SetMeasurementEventCallback<int>((one, value, tags, _) => Note(one, value, tags));
        listener.Start();

        // The first four rows have left the window by the end, and the refused request never enters it.
        await service.Post("/score/batch", """{"rows": [[10, 10], [10, 10], [10, 10], [10, 10]]}""");
        await service.Post("/score/batch", """{"rows": [[10, 10], [1]]}""");
        JsonArray results =
            (await service.Post("/score/batch", """{"rows": [[0, 4], [0, 3], [0, 2], [10, 9]]}""")).Body["results"].AsArray();
        await service.Post("/learn", Rows);
        listener.RecordObservableInstruments();

        double Sum(string key) => seen.Where(one => one.Key == $"onlineem.{key}").Sum(one => one.Value);
        int low = (int)results[0]["cluster"];
        Assert.Equal((8, 2), (Sum("rows default score"), Sum("rows default learn")));
        Assert.Equal(2, seen.Count(one => one.Key == "onlineem.request.duration default score 200" && one.Value > 0));
        Assert.True(Sum("request.duration default score 422") > 0);
        Assert.Equal(1, Sum($"model.info default {ServedModel.VersionOf(File.ReadAllBytes(_folder["two.zip"]))}"));
        Close.To([trained.Report.MeanLogLikelihood, 0.5],
            [Sum("log_density default training"), Sum($"cluster.share default training {low}")], 1e-6);
        Close.To(
            [results.Average(row => (double)row["logDensity"]), 0.75],
            [Sum("log_density default recent"), Sum($"cluster.share default recent {low}")],
            1e-6);
    }

    [Fact]
    public async Task A_server_takes_several_models_and_their_settings_from_its_configuration()
    {
        await using Service service = await Service.Start(
            _folder["two.zip"], "--MaximumBatchRows", "1", "--Models:people:Model", _folder["table.zip"],
                "--Models:people:IgnoreUnknownColumns", "true");
        const string Person = """{"id": 7, "visits": 100, "isOnline": true}""";

        Assert.Equal(HttpStatusCode.OK, (await service.Post("/people/score", $$"""{"features": {{Person}}}""")).Status);
        Assert.Contains("1 rows",
            (string)(await service.Post("/people/score/batch", $$"""{"rows": [{{Person}}, {{Person}}]}""")).Body["detail"]);
        Assert.Equal("gaussian", (string)(await service.Get("/model"))["family"]);
        Assert.Equal((string)(await service.Get("/people/model"))["version"],
            (string)(await service.Get("/health"))["models"]["people"]["version"]);
    }

    [Fact]
    public void A_wrong_registration_is_refused_by_name()
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder();
        builder.Services.AddMixtureModel("a", _folder["two.zip"]).Configure(options => options.QueueLength = 0);
        Assert.Contains(
            "'a' is already", Assert.Throws<ArgumentException>(() => builder.Services.AddMixtureModel("a", "x")).Message);
        using WebApplication app = builder.Build();

        Assert.Contains("AddMixtureModel", Assert.Throws<InvalidOperationException>(() => app.MapMixtureModel("b")).Message);
        Assert.Contains("QueueLength", Assert.ThrowsAny<ArgumentException>(() => app.MapMixtureModel("a")).Message);
    }
}
