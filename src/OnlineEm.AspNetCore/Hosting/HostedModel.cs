using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Microsoft.ML;
using OnlineEm.AspNetCore.Learning;

namespace OnlineEm.AspNetCore.Hosting;

/// <summary>All that an application holds for one named model. It runs the reloading and the learning.</summary>
internal sealed class HostedModel : BackgroundService, IHealthCheck
{
    public HostedModel(string name, IServiceProvider services)
    {
        Name = name;
        Options = services.GetRequiredService<IOptionsMonitor<MixtureModelOptions>>().Get(name).Validate(name);
        ILogger log = services.GetRequiredService<ILoggerFactory>().CreateLogger($"OnlineEm.AspNetCore.{name}");

        // The application's own context, if it has one, knows its custom mappings.
        Store = new ModelStore(Options, services.GetService<MLContext>(), log);
        Learning = Options.Learns ? new LearningQueue(Store, Options, log) : null;
        Metrics = new ModelMetrics(name, Store, services.GetRequiredService<IMeterFactory>());
    }

    public string Name { get; }

    public MixtureModelOptions Options { get; }

    public ModelStore Store { get; }

    public LearningQueue? Learning { get; }

    public ModelMetrics Metrics { get; }

    public static HostedModel Of(IServiceProvider services, string name) => services.GetKeyedService<HostedModel>(name)
        ?? throw new InvalidOperationException($"No model is named '{name}'. Register it with services.AddMixtureModel.");

    /// <summary>Degraded while the zip on disk is not the one being served.</summary>
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        var data = new Dictionary<string, object> { ["version"] = Store.Current.Version };
        string? error = Store.ReloadError;
        HealthStatus status = error is null ? HealthStatus.Healthy : HealthStatus.Degraded;
        return Task.FromResult(new HealthCheckResult(status, error, data: data));
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);

        // This clears away the spare file of the last publishing.
        Store.Reload();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(Watch(stoppingToken), Learning?.Run(stoppingToken) ?? Task.CompletedTask);

    // File watchers miss renames, and do not work on many mounted volumes.
    private async Task Watch(CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(Options.ReloadMilliseconds));
        while (await timer.WaitForNextTickAsync(stopping))
        {
            Store.Reload();
        }
    }
}
