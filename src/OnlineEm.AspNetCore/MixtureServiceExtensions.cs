using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using OnlineEm;
using OnlineEm.AspNetCore;
using OnlineEm.AspNetCore.Hosting;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Registers models to serve. <c>MapMixtureModel</c> then gives each its routes.</summary>
public static class MixtureServiceExtensions
{
    /// <summary>Registers the application's one model, under the name "default".</summary>
    /// <inheritdoc cref="AddMixtureModel(IServiceCollection, string, string)"/>
    public static OptionsBuilder<MixtureModelOptions> AddMixtureModel(this IServiceCollection services, string path) =>
        services.AddMixtureModel(MixtureModelOptions.DefaultName, path);

    /// <summary>Registers a model by name, with its health check and metrics.</summary>
    /// <param name="services">The application's services.</param>
    /// <param name="name">What the routes, the health check, the metrics and the log call the model.</param>
    /// <param name="path">An ML.NET zip with a mixture in it. It is reloaded whenever it changes.</param>
    /// <returns>The model's options, to <c>Configure</c> or to bind to a section of the configuration.</returns>
    public static OptionsBuilder<MixtureModelOptions> AddMixtureModel(this IServiceCollection services, string name, string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (Guard.NotNull(services).Any(one => one.ServiceType == typeof(HostedModel) && name.Equals(one.ServiceKey)))
        {
            throw new ArgumentException($"A model named '{name}' is already registered. Give each its own name.", nameof(name));
        }

        services.AddLogging().AddMetrics()
            .AddKeyedSingleton(name, (provider, _) => new HostedModel(name, provider))
            .AddSingleton<IHostedService>(provider => HostedModel.Of(provider, name))
            .AddHealthChecks()
            .Add(new($"onlineem:{name}", provider => HostedModel.Of(provider, name), failureStatus: null, tags: ["onlineem"]));
        return services.AddOptions<MixtureModelOptions>(name).Configure(options => options.Model = path);
    }
}
