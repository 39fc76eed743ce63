using System.Security.Cryptography;
using System.Text;
using OnlineEm;

namespace ScoringService;

internal static class Routes
{
    public static void Map(WebApplication app, ServiceOptions options)
    {
        ModelStore store = app.Services.GetRequiredService<ModelStore>();
        LearningQueue? learning = app.Services.GetService<LearningQueue>();

        // Each request takes the model once, so a swap cannot mix two models in one answer.
        app.MapPost("/score", async (HttpRequest http) =>
            {
                ScoreRequest request =
                    await JsonBody.Read<ScoreRequest>(http, options)
                    ?? throw new RefusalException(400, "Send the row as \"features\": [1.5, 2].");
                ServedModel model = store.Current;
                return new ScoreResponse(model.Version, model.Score([request.Features])[0]);
            })
            .WithSummary("Scores one row")
            .TakesJson<ScoreRequest>();

        app.MapPost("/score/batch", async (HttpRequest http) =>
            {
                BatchRequest? request = await JsonBody.Read<BatchRequest>(http, options);
                ServedModel model = store.Current;
                return new BatchResponse(model.Version, model.Score(Limited(request?.Rows, options)));
            })
            .WithSummary("Scores several rows")
            .TakesJson<BatchRequest>();

        app.MapGet("/model", () => Describe(store.Current, learning)).WithSummary("Describes the live model");
        app.MapGet("/health", () => new Health("healthy", store.Current.Version, store.ReloadError))
            .WithSummary("Says whether the service is up");

        // The key is checked before the body is read, so a stranger costs no parsing.
        app.MapPost("/learn", async (HttpRequest http) =>
            {
                if (learning is null)
                {
                    throw new RefusalException(403, "Learning is off. Start the service with ONLINEEM_ApiKey set to turn it on.");
                }

                if (
                    !CryptographicOperations.FixedTimeEquals(
                        Digest(http.Headers["X-Api-Key"].ToString()),
                        Digest(options.ApiKey!)
                    )
                )
                {
                    throw new RefusalException(401, "Send the service's API key in the X-Api-Key header.");
                }

                LearnRequest? request = await JsonBody.Read<LearnRequest>(http, options);
                return await learning.Submit(Limited(request?.Rows, options), request?.Id);
            })
            .WithSummary("Learns rows, and answers once they are on disk")
            .TakesJson<LearnRequest>()
            .ProducesProblem(401)
            .ProducesProblem(403)
            .ProducesProblem(429)
            .ProducesProblem(503);
    }

    /// <summary>Describes a route's body, and the errors that any body can meet.</summary>
    private static RouteHandlerBuilder TakesJson<TBody>(this RouteHandlerBuilder route)
        where TBody : notnull =>
        route
            .Accepts<TBody>("application/json")
            .ProducesProblem(400)
            .ProducesProblem(413)
            .ProducesProblem(415)
            .ProducesProblem(422);

    private static ModelDescription Describe(ServedModel model, LearningQueue? learning)
    {
        Mixture mixture = model.Mixture;
        return new(
            model.Version,
            mixture.Family.Id,
            model.Width,
            mixture.Weights,
            mixture.WeightLearned,
            mixture.AnomalyThreshold,
            learning?.RowsLearned,
            model.Columns
        );
    }

    private static RequestRow[] Limited(RequestRow[]? rows, ServiceOptions options) =>
        rows is null ? throw new RefusalException(400, "Send the rows as \"rows\": [[1.5, 2], [0, 3]].")
        : rows.Length > options.MaximumBatchRows
            ? throw new RefusalException(413, $"A batch may have {options.MaximumBatchRows} rows, not {rows.Length}. Split it.")
        : rows;

    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}
