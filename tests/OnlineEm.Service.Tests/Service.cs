using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

// One test measures the process's heap, so none may run beside it.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace OnlineEm.Service.Tests;

/// <summary>A client of the real server, on a free loopback port.</summary>
internal sealed class Service(string address, WebApplication app = null) : IAsyncDisposable
{
    public const string Key = "a key for tests";

    public HttpClient Http { get; } = new() { BaseAddress = new Uri(address), Timeout = TimeSpan.FromMinutes(1) };

    public IServiceProvider Services => app.Services;

    public static string[] Arguments(string model, params string[] more) =>
        [
            "--urls",
            "http://127.0.0.1:0",
            "--Model",
            model,
            "--ReloadMilliseconds",
            "10",
            "--Logging:LogLevel:OnlineEm",
            "None",
            .. more,
        ];

    public static WebApplication Build(string[] arguments) => WebApplication.CreateBuilder(arguments).BuildMixtureServer();

    /// <summary>Starts the server in this process.</summary>
    public static Task<Service> Start(string model, params string[] more) =>
        Start(Build(Arguments(model, ["--Logging:LogLevel:Microsoft", "None", .. more])));

    /// <summary>Starts an application of a user's own.</summary>
    public static Task<Service> Start(Action<IServiceCollection> add, Action<WebApplication> map)
    {
        WebApplicationBuilder builder =
            WebApplication.CreateBuilder(["--urls", "http://127.0.0.1:0", "--Logging:LogLevel:Default", "None"]);
        add(builder.Services);
        WebApplication app = builder.Build();
        map(app);
        return Start(app);
    }

    public static async Task<Service> Start(WebApplication app)
    {
        await app.StartAsync();
        return new Service(app.Urls.Single(), app);
    }

    /// <summary>The zip of a normaliser and an anomaly detector, fitted to groups at 0, 10, 20 and so on.</summary>
    public static byte[] Zip(int clusters, int seed = 0)
    {
        var ml = new MLContext(seed);
        IDataView data = VectorView.From(
            ml,
            Generate.Groups(seed, 300, 2, 1, [.. Enumerable.Range(0, clusters).Select(k => 10.0 * k)]),
            2
        );
        using var stream = new MemoryStream();
        ml.Model.Save(
            ml.Transforms.NormalizeMinMax("Features")
                .Append(ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: clusters))
                .Fit(data),
            data.Schema,
            stream
        );
        return stream.ToArray();
    }

    public async Task<JsonNode> Get(string route) => JsonNode.Parse(await Http.GetStringAsync(route));

    public async Task<(HttpStatusCode Status, JsonNode Body)> Post(
        string route,
        string body,
        string key = Key,
        string type = "application/json"
    )
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, route)
        {
            Content = new StringContent(body, Encoding.UTF8, type),
        };
        request.Headers.Add("X-Api-Key", key);
        request.Headers.ExpectContinue = body.Length > 100_000;
        return await Send(request);
    }

    public async Task<(HttpStatusCode Status, JsonNode Body)> Send(HttpRequestMessage request)
    {
        using HttpResponseMessage response = await Http.SendAsync(request);
        Assert.Equal(
            response.IsSuccessStatusCode ? "application/json" : "application/problem+json",
            response.Content.Headers.ContentType.MediaType
        );
        return (response.StatusCode, JsonNode.Parse(await response.Content.ReadAsStringAsync()));
    }

    public async Task WaitForHealth(Func<JsonNode, bool> condition)
    {
        for (int tries = 0; !condition(await Get("/health")); tries++)
        {
            Assert.True(tries < 3000, "The service never reached the state awaited.");
            await Task.Delay(10);
        }
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        if (app is not null)
        {
            await app.StopAsync();
            await app.DisposeAsync();
        }
    }
}
