using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.ML;
using OnlineEm.Orleans;

namespace Distributed;

/// <summary>
/// Silos in this process, which talk over loopback. Membership and checkpoints are in memory, so they last only as long as it
/// does.
/// </summary>
internal sealed class LocalCluster : IAsyncDisposable
{
    private readonly int _firstPort = FreePort();

    public List<IHost> Silos { get; } = [];

    public IGrainFactory Grains => Silos[0].Services.GetRequiredService<IGrainFactory>();

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public async Task<IHost> AddSiloAsync(
        Func<string, IDataView?> openShard,
        ShardOptions? options = null,
        Action<ISiloBuilder>? configure = null
    )
    {
        IHost host = new HostBuilder()
            .UseOrleans(silo =>
            {
                silo.UseLocalhostClustering(
                        Silos.Count == 0 ? _firstPort : FreePort(),
                        gatewayPort: 0,
                        new IPEndPoint(IPAddress.Loopback, _firstPort)
                    )
                    .AddMemoryGrainStorageAsDefault()
                    .AddOnlineEm(openShard, options);
                configure?.Invoke(silo);
            })
            .Build();
        await host.StartAsync();
        Silos.Add(host);

        // A new silo takes grains only once every other has heard of it, and of the grains that it has.
        while (
            Silos.Exists(other => other.Services.GetRequiredService<IClusterManifestProvider>().Current.Silos.Count < Silos.Count)
        )
        {
            await Task.Delay(20);
        }

        return host;
    }

    public async ValueTask DisposeAsync()
    {
        // The first silo holds the membership table, so it goes last.
        foreach (IHost host in Enumerable.Reverse(Silos))
        {
            await host.StopAsync();
            host.Dispose();
        }
    }
}
