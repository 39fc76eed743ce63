using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OnlineEm.Orleans;
using OnlineEm.Orleans.Shards;

namespace OnlineEm.Cli.Workers;

/// <summary>Builds and stops the hosts of silos and clients. They leave Ctrl+C to the tool.</summary>
internal static class Hosts
{
    // Within the 2 s that the command line allows after Ctrl+C.
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(1.5);

    public static IHost Silo(DataFolder folder, WorkerResources resources, Action<ISiloBuilder> configure)
    {
        var options = new ShardOptions
        {
            NumberOfThreads = resources.Threads,
            MemoryBudget = resources.Memory ?? new ShardOptions().MemoryBudget,
        };
        return New()
            .ConfigureServices(services => services.AddSingleton(folder))
            .ConfigureServices(services => services.AddSingleton(_ => new ShardHost(folder.OpenShard, options)))
            .UseOrleans(configure)
            .Build();
    }

    public static IHost Client(Action<IClientBuilder> configure) => New().UseOrleansClient(configure).Build();

    /// <summary>Stops hosts in turn, gracefully for as long as there is time. The process is about to end anyway.</summary>
    public static async Task StopAsync(params IEnumerable<IHost> hosts)
    {
        Task stopping = Task.Run(async () =>
        {
            foreach (IHost host in hosts)
            {
                await host.StopAsync();
                host.Dispose();
            }
        });
        await stopping.WaitAsync(StopTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static IHostBuilder New() =>
        new HostBuilder().ConfigureServices(services => services.AddSingleton<IHostLifetime, NoSignals>());

    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
