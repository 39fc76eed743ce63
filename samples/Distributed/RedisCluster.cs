using System.Net;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OnlineEm.Orleans;
using Orleans.Configuration;
using StackExchange.Redis;

namespace Distributed;

/// <summary>
/// Silos and clients in separate processes, which find each other through Redis. Everything listens on loopback only.
/// </summary>
internal static class RedisCluster
{
    public static IHost Silo(string redis, int port) =>
        NewHost()
            .UseOrleans(silo =>
                silo.Configure<ClusterOptions>(Name)
                    .ConfigureEndpoints(IPAddress.Loopback, port, gatewayPort: port + 1)
                    .UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse(redis))
                    .AddRedisGrainStorageAsDefault(options =>
                        (options.ConfigurationOptions, options.DeleteStateOnClear) = (ConfigurationOptions.Parse(redis), true)
                    )
                    .AddOnlineEm(DemoShards.Open)
                    // On one machine a silent silo is a dead one, so the demonstration need not wait as long as a network should.
                    // The last of three silos must be able to declare the other two dead by itself.
                    .Configure<ClusterMembershipOptions>(options => options.NumVotesForDeathDeclaration = 1)
                    .Configure<ClusterMembershipOptions>(options =>
                        options.IAmAliveTablePublishTimeout = options.TableRefreshTimeout = options.ProbeTimeout =
                            TimeSpan.FromSeconds(2)
                    )
                    .Configure<SiloMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
            )
            .Build();

    public static IHost Client(string redis) =>
        NewHost()
            .UseOrleansClient(client =>
                client
                    .Configure<ClusterOptions>(Name)
                    .UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse(redis))
                    .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(10))
            )
            .Build();

    private static void Name(ClusterOptions options) =>
        (options.ClusterId, options.ServiceId) = ("onlineem-demo", "onlineem-demo");

    private static IHostBuilder NewHost() =>
        new HostBuilder().ConfigureLogging(logging =>
            logging
                .AddSimpleConsole(options => options.SingleLine = true)
                .SetMinimumLevel(LogLevel.Error)
                .AddFilter("OnlineEm", LogLevel.Information)
                .AddFilter("Microsoft.Hosting.Lifetime", LogLevel.Information)
        );
}
