using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;

namespace OnlineEm.Cli.Workers;

/// <summary>The life of a worker's process: it joins the cluster, serves until Ctrl+C, and leaves.</summary>
internal static class Worker
{
    private static readonly TimeSpan JoinTime = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan ListingCheck = TimeSpan.FromSeconds(2);

    public static async Task RunAsync(
        DataFolder folder, ClusterAccess access, IPEndPoint endPoint, WorkerResources resources, CancellationToken cancellation)
    {
        // A silo that starts declares any other at its address dead, so it must first be sure that the address is free.
        RequireFree(endPoint);
        RequireFree(new IPEndPoint(endPoint.Address, endPoint.Port + 1));
        IHost host = Hosts.Silo(folder, resources, silo =>
        {
            access.Configure(silo);
            silo.ConfigureEndpoints(endPoint.Address, endPoint.Port, gatewayPort: endPoint.Port + 1)
                .Configure<ClusterMembershipOptions>(options => options.MaxJoinAttemptTime = JoinTime)
                .ConfigureLogging(logging => logging.AddProvider(new WorkerLog()));
        });
        try
        {
            await JoinAsync(host, access, cancellation);
            string tls = access.UsesTls ? "with mutual TLS" : "without TLS";
            Terminal.Note($"Offering {Words.Count(folder.Count, "file")} at {endPoint}, {tls}. Stop with Ctrl+C.");
            await WhileListedAsync(host, access, cancellation);
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            // This is how a worker is meant to end.
        }
        finally
        {
            await Hosts.StopAsync(host);
        }

        Terminal.Note("Stopped.");
    }

    private static async Task JoinAsync(IHost host, ClusterAccess access, CancellationToken cancellation)
    {
        try
        {
            await host.StartAsync(cancellation).WaitAsync(cancellation);
        }
        catch (OrleansException) when (!cancellation.IsCancellationRequested)
        {
            throw new InputException(
                $"This worker cannot join those that {access.Name} lists. Give every worker the same --certificate, and an "
                    + "--address that the others can reach.");
        }
    }

    // A Redis that restarts without its data forgets the workers, and Orleans does not enter them again.
    private static async Task WhileListedAsync(IHost host, ClusterAccess access, CancellationToken cancellation)
    {
        SiloAddress own = host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        do
        {
            await Task.Delay(ListingCheck, cancellation);
        }
        while (!await access.HasForgottenAsync(own));

        throw new InputException($"{access.Name} no longer lists this worker. Start the worker again.");
    }

    private static void RequireFree(IPEndPoint endPoint)
    {
        try
        {
            using var listener = new TcpListener(endPoint);
            listener.Start();
        }
        catch (SocketException error)
        {
            throw new InputException(
                $"Nothing can listen at {endPoint}: {error.Message}. Check --address, or choose another --port. A worker also "
                    + "takes the next port.");
        }
    }
}
