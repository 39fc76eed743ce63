using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Http;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Learning;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.AspNetCore.Http;

/// <summary>What one model's routes do.</summary>
internal sealed class ModelHandlers(HostedModel hosted)
{
    public IResult Describe() => Answer.Of(ModelDescription.Of(hosted));

    public Task<IResult> Score(HttpContext http) => Handle(http, "score", async () =>
    {
        using JsonBody body = await JsonBody.Read(http, hosted.Options);
        return Score([body.Row], isBatch: false);
    });

    public Task<IResult> ScoreBatch(HttpContext http) => Handle(http, "score", async () =>
    {
        using JsonBody body = await JsonBody.Read(http, hosted.Options);
        return Score(body.Rows, isBatch: true);
    });

    // The key is checked before the body is read, so a stranger costs no parsing.
    public Task<IResult> Learn(HttpContext http) => Handle(http, "learn", async () =>
    {
        LearningQueue queue = hosted.Learning
            ?? throw new RefusalException(403, "Learning is off. To turn it on, give the service an ApiKey or a LearningPolicy.");
        if (hosted.Options.ApiKey is { Length: > 0 } key
            && !CryptographicOperations.FixedTimeEquals(Digest(http.Request.Headers["X-Api-Key"].ToString()), Digest(key)))
        {
            throw new RefusalException(401, "Send the service's API key in the X-Api-Key header.");
        }

        using JsonBody body = await JsonBody.Read(http, hosted.Options);
        JsonElement[] rows = body.Rows;
        LearnResponse response = await queue.Submit(rows, body.Id);
        hosted.Metrics.CountRows("learn", response.WasRepeated ? 0 : rows.Length);
        return Answer.Of(response);
    });

    private static byte[] Digest(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));

    private BufferedAnswer Score(JsonElement[] rows, bool isBatch)
    {
        // The model is taken once, so a swap cannot mix two in one answer.
        (ServedModel model, RecentRows recent) = hosted.Store.Live;
        RecentRows.Tally tally = recent.NewTally();
        var answer = new BufferedAnswer(json =>
        {
            json.WriteStartObject();
            json.WriteString("version", model.Version);
            json.WritePropertyName(isBatch ? "results" : "result");
            if (isBatch)
            {
                json.WriteStartArray();
            }

            model.Score(rows, row =>
            {
                row.WriteResult(json);
                tally.Add(row);
            });
            if (isBatch)
            {
                json.WriteEndArray();
            }

            json.WriteEndObject();
        });
        recent.Add(tally);
        hosted.Metrics.CountRows("score", rows.Length);
        return answer;
    }

    /// <summary>Times a request, and turns a refusal into problem details.</summary>
    private async Task<IResult> Handle(HttpContext http, string operation, Func<Task<IResult>> work)
    {
        (long started, int status) = (Stopwatch.GetTimestamp(), 500);
        try
        {
            IResult answer = await work();
            status = 200;
            return answer;
        }
        catch (Exception error) when (error.GetBaseException() is RefusalException refusal)
        {
            status = refusal.Status;
            http.Response.Headers.RetryAfter = status is 429 or 503 ? "1" : default;
            return TypedResults.Problem(refusal.Message, statusCode: status);
        }
        finally
        {
            hosted.Metrics.Time(operation, status, started);
        }
    }
}
