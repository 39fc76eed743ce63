using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OnlineEm.Orleans;
using OnlineEm.Orleans.Messages;

namespace OnlineEm.Cli.Workers;

/// <summary>The workers that a command trains on: those of a cluster, or some of its own.</summary>
internal sealed class WorkerPool(CancellationToken cancellation) : IDisposable
{
    // Time for a worker that is just starting to join, and for one that has just joined to be known to the others.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(5);

    private readonly List<IHost> _hosts = [];
    private ClusterAccess? _access;

    public IGrainFactory Grains => _hosts[0].Services.GetRequiredService<IGrainFactory>();

    public SiloAddress[] Workers { get; private set; } = [];

    private IMembershipTable Membership => _hosts[0].Services.GetRequiredService<IMembershipTable>();

    /// <summary>Connects to a cluster. Without the user's count of its workers, one's absence would not show.</summary>
    public async Task ConnectAsync(ClusterAccess access, int count)
    {
        _access = access;
        _hosts.Add(Hosts.Client(access.Configure));
        await Membership.InitializeMembershipTableAsync(tryInitTableVersion: true, cancellation);
        for (var clock = Stopwatch.StartNew(); (await RefreshAsync()).Length != count;)
        {
            await (clock.Elapsed < Grace ? Task.Delay(Calls.Pause, cancellation) : throw WrongCount(access, count));
        }

        try
        {
            await _hosts[0].StartAsync(cancellation).WaitAsync(cancellation);
        }
        catch (Exception) when (!cancellation.IsCancellationRequested)
        {
            throw new InputException(
                $"No worker that {access.Name} lists accepts a connection: {Addresses()}. Check that they run, "
                    + (access.UsesTls ? "and have this same --certificate." : "and pass --certificate if they use TLS."));
        }
    }

    /// <summary>Starts a worker on loopback for each folder. Membership and checkpoints are in memory.</summary>
    public async Task StartAsync(DataFolder[] folders, WorkerResources resources)
    {
        foreach (DataFolder folder in folders)
        {
            IPEndPoint own = FreeEndPoint(), first = Workers.FirstOrDefault()?.Endpoint ?? own;
            _hosts.Add(Hosts.Silo(folder, resources, silo =>
                silo.UseLocalhostClustering(own.Port, gatewayPort: 0, first).AddMemoryGrainStorageAsDefault()));
            await _hosts[^1].StartAsync(cancellation);
            Workers = [.. Workers, _hosts[^1].Services.GetRequiredService<ILocalSiloDetails>().SiloAddress];
        }
    }

    /// <summary>Lists the workers afresh. One that was restarted is another silo, even at the same address.</summary>
    public async Task<SiloAddress[]> RefreshAsync() => Workers =
    [
        .. (await Membership.ReadAllAsync(cancellation)).Members.Select(row => row.Item1)
            .Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress)
            .Order(),
    ];

    /// <summary>Asks one worker about its folder, for as long as the answer takes.</summary>
    public async Task<T> AskAsync<T>(SiloAddress worker, Func<IFolderGrain, Task<Reply<T>>> question)
        where T : class
    {
        IFolderGrain NewGrain() => Grains.GetGrain<IFolderGrain>(Guid.NewGuid(), worker.ToParsableString());
        IFolderGrain grain = NewGrain();
        for (var silence = Stopwatch.StartNew(); silence.Elapsed < Grace;)
        {
            try
            {
                Reply<T> reply = await Calls.On(worker, () => question(grain)).WaitAsync(cancellation);
                if (!reply.IsPending)
                {
                    return reply.Value ?? throw new InputException(reply.Fault!.Message);
                }

                silence.Restart();
            }
            catch (Exception error) when (Calls.IsLost(error) && !cancellation.IsCancellationRequested)
            {
                grain = NewGrain();
                await Task.Delay(Calls.Pause, cancellation);
            }
        }

        throw new InputException($"The worker at {worker.Endpoint} does not answer. Start it again, and repeat this command.");
    }

    public void Dispose()
    {
        // The first local worker holds the membership table, so it goes last.
        Hosts.StopAsync(Enumerable.Reverse(_hosts)).GetAwaiter().GetResult();
        _access?.Dispose();
    }

    private static IPEndPoint FreeEndPoint()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return (IPEndPoint)listener.LocalEndpoint;
    }

    private string Addresses() => Words.List(Workers.Select(worker => $"{worker.Endpoint}"));

    private InputException WrongCount(ClusterAccess access, int count) => new(
        Workers.Length == 0
            ? $"{access.Name} lists no worker. Start each with onlineem worker --data folder, and the same --redis."
            : $"--workers is {count}, but {access.Name} lists {Words.Count(Workers.Length, "worker")}: {Addresses()}. "
                + (Workers.Length < count ? "Start the rest, or their files would be left out." : "Correct the number."));
}
