using System.Text.Json.Serialization;

namespace ScoringService;

/// <summary>Puts the service together.</summary>
internal static class ScoringApp
{
    public static WebApplication Build(string[] args)
    {
        WebApplicationBuilder builder = WebApplication.CreateBuilder(args);
        builder.Configuration.AddEnvironmentVariables("ONLINEEM_").AddCommandLine(args);
        builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
        ServiceOptions options = builder.Configuration.Get<ServiceOptions>() ?? new();
        options.Model = Path.GetFullPath(options.Model ?? DemoModel.TrainIfAbsent(Path.Combine("artifacts", "demo-model.zip")));

        builder.WebHost.UseUrls(builder.Configuration["urls"] ?? "http://127.0.0.1:5080");
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = options.MaximumBodyBytes);
        builder.Services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
            json.SerializerOptions.RespectRequiredConstructorParameters = true;
        });
        builder.Services.AddProblemDetails().AddExceptionHandler<RefusalHandler>().AddOpenApi(api =>
            api.AddSchemaTransformer(RequestRow.Describe));
        builder
            .Services.AddSingleton(options)
            .AddSingleton<ModelStore>()
            .AddHostedService(services => services.GetRequiredService<ModelStore>());
        if (!string.IsNullOrEmpty(options.ApiKey))
        {
            builder
                .Services.AddSingleton<LearningQueue>()
                .AddHostedService(services => services.GetRequiredService<LearningQueue>());
        }

        WebApplication app = builder.Build();
        app.UseExceptionHandler(new ExceptionHandlerOptions { ExceptionHandler = StatusProblem.Write });
        app.UseStatusCodePages(page => StatusProblem.Write(page.HttpContext));
        app.MapOpenApi();
        Routes.Map(app, options);
        return app;
    }
}
