using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OnlineEm.ML;
using OnlineEm.Orleans;

namespace OnlineEm.Compatibility;

/// <summary>A job over two shards, on a silo in this process.</summary>
internal static class OrleansCalls
{
    public static async Task RunAsync()
    {
        var ml = new MLContext(seed: 1);
        Observation[] rows = Observation.Draw(Values.Reals, 600, seed: 1);
        var options = new ShardOptions { MemoryBudget = 1 << 20, NumberOfThreads = 1, StorageName = "jobs" };
        using IHost host = new HostBuilder()
            .UseOrleans(silo =>
                silo.UseLocalhostClustering(FreePort(), gatewayPort: 0)
                    .AddMemoryGrainStorage("jobs")
                    .AddOnlineEm(shard => ml.Data.LoadFromEnumerable(shard == "first" ? rows[..200] : rows[200..]), options)
            )
            .Build();
        await host.StartAsync();

        var cluster = host.Services.GetRequiredService<IGrainFactory>();
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        MixtureTrainer trainer = ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 2);
        MixtureTransformer model = await trainer.FitAsync(cluster, "job", ["first", "second"], deadline.Token);
        double local = trainer.Fit(ml.Data.LoadFromEnumerable(rows)).Mixture.Report.LogLikelihood;
        Expect.Near(local, model.Mixture.Report.LogLikelihood, 1e-6, "the distributed log-likelihood");
        await cluster.DiscardMixtureJobAsync("job");
        await host.StopAsync();
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
