#if !FIRST_RELEASE
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using OnlineEm.ML;

namespace OnlineEm.Compatibility;

/// <summary>What is done with a fitted model: predicting cells, standard errors, and serving.</summary>
internal static class UseCalls
{
    public static async Task RunAsync()
    {
        var ml = new MLContext(seed: 1);
        IDataView data = ml.Data.LoadFromEnumerable(Observation.Draw(Values.Reals, 600, seed: 1));
        MixtureTransformer model =
            ml.Clustering.Trainers.OnlineGaussianMixture(new MixtureOptions { NumberOfClusters = 2, NumberOfReplicates = 100 })
                .Fit(data);
        ConditionalDistribution given = model.Mixture.Condition([16, double.NaN, 8, 8]);
        Expect.Near([16, 16], [given.GetMean(1), given.GetQuantile(1, 0.5)], 0.02, "the predicted cell");
        Expect.Near(0.019, model.Mixture.Estimate(one => one.Weights[0]).StandardError, 0.006, "a weight's standard error");

        string path = Path.GetTempFileName();
        ml.Model.Save(model, data.Schema, path);
        WebApplicationBuilder builder =
            WebApplication.CreateBuilder(["--urls", "http://127.0.0.1:0", "--Logging:LogLevel:Default", "None"]);
        builder.Services.AddMixtureModel("groups", path).Configure(options => options.MaximumBatchRows = 10);
        await using WebApplication app = builder.Build();
        app.MapGroup("/groups").MapMixtureModel("groups");
        await app.StartAsync();
        using var http = new HttpClient { BaseAddress = new(app.Urls.Single()) };
        HttpResponseMessage answer =
            await http.PostAsJsonAsync("/groups/score", JsonNode.Parse("""{"features": [8, 8, 16, 16]}"""));
        Expect.That(
            (int?)(await answer.Content.ReadFromJsonAsync<JsonNode>())?["result"]?["cluster"] == 2, "the row is in cluster 2");
        await app.StopAsync();
        File.Delete(path);
    }
}
#endif
