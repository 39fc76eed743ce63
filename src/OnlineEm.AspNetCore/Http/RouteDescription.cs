using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using OnlineEm.AspNetCore.Hosting;
#if NET10_0_OR_GREATER
using Microsoft.OpenApi;
using Microsoft.OpenApi.Reader;
#endif

namespace OnlineEm.AspNetCore.Http;

/// <summary>Describes a route to the application's own OpenAPI generator, if it has one.</summary>
internal static class RouteDescription
{
    public static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, Operation operation, HostedModel model)
    {
        Array.ForEach(operation.Errors, status => route.ProducesProblem(status));
        route.WithSummary(operation.Summary).Produces(200);
#if NET10_0_OR_GREATER
        route.AddOpenApiOperationTransformer((described, _, _) =>
        {
            Dictionary<string, OpenApiMediaType> Content(Body body) => new()
            {
                ["application/json"] = new()
                {
                    Schema = OpenApiModelFactory.Parse<OpenApiSchema>(
                        body.Schema(model.Store.Current).ToJsonString(), OpenApiSpecVersion.OpenApi3_1, new(), out _, "json"),
                },
            };

            described.RequestBody =
                operation.Request is { } request ? new OpenApiRequestBody { Required = true, Content = Content(request) } : null;
            (described.Responses ??= [])["200"] =
                new OpenApiResponse { Description = "OK", Content = Content(operation.Response) };
            return Task.CompletedTask;
        });
#endif
        return route;
    }
}
