using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Hosting;
using Orleans.Clustering.Redis;
using Orleans.Configuration;
using StackExchange.Redis;

namespace OnlineEm.Cli.Workers;

/// <summary>The way into a cluster: a connection to its Redis, and its certificate if it has one.</summary>
internal sealed class ClusterAccess : IDisposable
{
    public const string PasswordVariable = "ONLINEEM_REDIS_PASSWORD";

    // A job that is never run again would otherwise leave its checkpoint for ever.
    private static readonly TimeSpan CheckpointLife = TimeSpan.FromDays(30);

    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(10);

    private readonly X509Certificate2? _certificate;
    private readonly ConfigurationOptions _settings;
    private readonly ConnectionMultiplexer _redis;

    /// <param name="redis">A connection string of StackExchange.Redis. It may hold a password, so it is never shown.</param>
    public ClusterAccess(string redis, string? certificatePath)
    {
        _certificate = certificatePath is null ? null : ClusterCertificate.Load(certificatePath);
        _settings = Parse(redis);
        _settings.Password ??= Environment.GetEnvironmentVariable(PasswordVariable);
        (_settings.AbortOnConnectFail, _settings.ConnectRetry) = (true, 1);
        try
        {
            _redis = ConnectionMultiplexer.Connect(_settings);
            _redis.GetDatabase().KeyExists("onlineem");
        }
        catch (Exception error) when (error is RedisException or TimeoutException)
        {
            throw new InputException(
                $"{Name} cannot be reached, or refuses the password. Check the server, --redis and {PasswordVariable}.");
        }
    }

    public string Name => $"Redis at {string.Join(", ", _settings.EndPoints.Select(EndPointCollection.ToString))}";

    public bool UsesTls => _certificate is not null;

    public void Configure(ISiloBuilder silo)
    {
        silo.Configure<ClusterOptions>(NameCluster)
            .UseRedisClustering(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (_settings, Share))
            .AddRedisGrainStorageAsDefault(options =>
            {
                (options.ConfigurationOptions, options.CreateMultiplexer) = (_settings, Share);
                (options.DeleteStateOnClear, options.EntryExpiry) = (true, CheckpointLife);
            })
            .Configure<SiloMessagingOptions>(options => options.ResponseTimeout = CallTimeout)

            // A worker cannot join until those that were killed are known to be dead. By default that takes 90 s.
            .Configure<ClusterMembershipOptions>(options =>
                options.IAmAliveTablePublishTimeout = options.TableRefreshTimeout = options.ProbeTimeout = Heartbeat);
        if (_certificate is not null)
        {
            silo.UseTls(tls => ClusterCertificate.Require(_certificate, tls));
        }
    }

    public void Configure(IClientBuilder client)
    {
        client.Configure<ClusterOptions>(NameCluster)
            .UseRedisClustering(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (_settings, Share))
            .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = CallTimeout)
            .Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = Heartbeat)
            .UseConnectionRetryFilter((_, _) => Task.FromResult(false));
        if (_certificate is not null)
        {
            client.UseTls(tls => ClusterCertificate.Require(_certificate, tls));
        }
    }

    /// <summary>Whether Redis answers, and has no entry for the silo in Orleans's table of members.</summary>
    public async Task<bool> HasForgottenAsync(SiloAddress silo)
    {
        try
        {
            var cluster = new ClusterOptions();
            NameCluster(cluster);
            return !await _redis.GetDatabase().HashExistsAsync(RedisClusteringOptions.DefaultCreateRedisKey(cluster), $"{silo}");
        }
        catch (Exception error) when (error is RedisException or TimeoutException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        _redis.Dispose();
        _certificate?.Dispose();
    }

    private static void NameCluster(ClusterOptions options) => options.ClusterId = options.ServiceId = "onlineem";

    private static ConfigurationOptions Parse(string redis)
    {
        try
        {
            if (!redis.Contains("://", StringComparison.Ordinal)
                && ConfigurationOptions.Parse(redis) is { EndPoints.Count: > 0 } parsed)
            {
                return parsed;
            }
        }
        catch (ArgumentException)
        {
            // Its message could show a password.
        }

        throw InputException.Usage("--redis takes a host and a port, and then any settings, as in 10.0.0.2:6379,ssl=true.");
    }

    private Task<(IConnectionMultiplexer, bool IsShared)> Share(object options) =>
        Task.FromResult<(IConnectionMultiplexer, bool)>((_redis, true));
}
