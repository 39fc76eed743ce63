using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Scoring;
using static OnlineEm.AspNetCore.Http.JsonSchemas;

namespace OnlineEm.AspNetCore.Http;

/// <summary>
/// An OpenAPI 3.1 document of the live models. It is made for each request, since a reload may change the columns.
/// </summary>
internal sealed class OpenApiDocument
{
    public const string Path = "/model/openapi.json";

    private readonly JsonObject _paths = [];
    private readonly JsonObject _schemas = new()
    {
        ["ProblemDetails"] = Record(("title?", Of("string")), ("status?", Of("integer")), ("detail?", Of("string"))),
    };

    /// <summary>The routes beside the one that was asked for.</summary>
    public static IResult Beside(HttpRequest request, HostedModel model)
    {
        string asked = (request.PathBase + request.Path).Value!.TrimEnd('/');
        var document = new OpenApiDocument();
        document.Add(asked[..^Path.Length], "", model.Store.Current, Operation.OfModel);
        return document.Finish(model);
    }

    public static IResult OfServer((string Prefix, HostedModel Model)[] models)
    {
        var document = new OpenApiDocument();
        Array.ForEach(models, one =>
            document.Add(one.Prefix, one.Prefix is "" ? "" : $"{one.Model.Name}.", one.Model.Store.Current, Operation.OfModel));
        document.Add("", "", models[0].Model.Store.Current, Operation.Health);
        return document.Finish(models[0].Model);
    }

    private static JsonObject Content(string mediaType, string schema) => new()
    {
        [mediaType] = new JsonObject { ["schema"] = new JsonObject { ["$ref"] = $"#/components/schemas/{schema}" } },
    };

    private static JsonObject Response(int status, JsonObject content) =>
        new() { ["description"] = ReasonPhrases.GetReasonPhrase(status), ["content"] = content };

    private void Add(string prefix, string namePrefix, ServedModel model, params Operation[] operations)
    {
        JsonObject Json(Body body)
        {
            _schemas[namePrefix + body.Name] = body.Schema(model);
            return Content("application/json", namePrefix + body.Name);
        }

        foreach (Operation operation in operations)
        {
            var responses = new JsonObject { ["200"] = Response(200, Json(operation.Response)) };
            Array.ForEach(operation.Errors, status =>
                responses[$"{status}"] = Response(status, Content("application/problem+json", "ProblemDetails")));
            var described = new JsonObject { ["summary"] = operation.Summary, ["responses"] = responses };
            if (operation.Request is { } request)
            {
                described["requestBody"] = new JsonObject { ["required"] = true, ["content"] = Json(request) };
            }

            _paths[prefix + operation.Path] = new JsonObject { [operation.Request is null ? "get" : "post"] = described };
        }
    }

    private IResult Finish(HostedModel model) => Answer.Of(new JsonObject
    {
        ["openapi"] = "3.1.1",
        ["info"] = new JsonObject { ["title"] = "OnlineEm", ["version"] = model.Store.Current.Version },
        ["paths"] = _paths,
        ["components"] = new JsonObject { ["schemas"] = _schemas },
    });
}
