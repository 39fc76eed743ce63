using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OnlineEm;
using OnlineEm.AspNetCore;
using OnlineEm.AspNetCore.Hosting;
using OnlineEm.AspNetCore.Http;

namespace Microsoft.AspNetCore.Builder;

/// <summary>Makes a whole application of models, for a host that does nothing else.</summary>
public static class MixtureServerExtensions
{
    /// <summary>
    /// Builds a server from the configuration, whose keys are those of <see cref="MixtureModelOptions"/>. <c>Model</c> is served
    /// at the root, and each section <c>Models:name</c> under <c>/name</c>, with the top-level keys as its defaults.
    /// </summary>
    /// <remarks>It adds <c>/health</c> and <c>/openapi/v1.json</c>, and listens on loopback unless <c>urls</c> is set.</remarks>
    /// <param name="builder">A builder with that configuration.</param>
    /// <exception cref="InvalidDataException">A zip cannot be served.</exception>
    public static WebApplication BuildMixtureServer(this WebApplicationBuilder builder)
    {
        ConfigurationManager settings = Guard.NotNull(builder).Configuration;
        List<(string Name, string Prefix, IConfiguration Own)> models =
            [.. settings.GetSection("Models").GetChildren().Select(own => (own.Key, $"/{own.Key}", own))];
        if (models.Count == 0 || settings["Model"] is not null)
        {
            models.Insert(0, (MixtureModelOptions.DefaultName, "", settings));
        }

        models.ForEach(model => builder.Services.AddMixtureModel(model.Name, "").Bind(settings).Bind(model.Own));
        builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
        builder.WebHost.UseUrls(settings["urls"] ?? "http://127.0.0.1:5080");

        WebApplication app = builder.Build();
        app.UseExceptionHandler(new ExceptionHandlerOptions { ExceptionHandler = Explain });
        app.UseStatusCodePages(page => Explain(page.HttpContext));
        models.ForEach(model => app.MapGroup(model.Prefix).MapMixtureModel(model.Name));
        (string Prefix, HostedModel Model)[] hosted =
            [.. models.Select(model => (model.Prefix, HostedModel.Of(app.Services, model.Name)))];
        app.MapGet("/openapi/v1.json", () => OpenApiDocument.OfServer(hosted));
        app.MapHealthChecks(Operation.Health.Path, new HealthCheckOptions
        {
            ResponseWriter = (context, _) => Answer.Of(Health.Of([.. hosted.Select(one => one.Model)])).ExecuteAsync(context),
        });
        return app;
    }

    // ASP.NET Core answers the errors that arise outside the routes by status alone.
    private static Task Explain(HttpContext context) => TypedResults.Problem(
        context.Response.StatusCode switch
        {
            404 => "There is no such route. /openapi/v1.json lists them.",
            405 => $"This route does not take {context.Request.Method}. Use {context.Response.Headers.Allow}.",
            _ => "The request could not be served. The service's log has the cause.",
        },
        statusCode: context.Response.StatusCode).ExecuteAsync(context);
}
