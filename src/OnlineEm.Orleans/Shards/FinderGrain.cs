using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using OnlineEm.Orleans.Messages;
using Orleans.Configuration;
using Orleans.Placement;

namespace OnlineEm.Orleans.Shards;

/// <summary>Serves one search, and then goes.</summary>
[Immovable, GrainType("onlineem.finder")]
internal sealed partial class FinderGrain(
    IServiceProvider services,
    IOptions<SiloMessagingOptions> messaging,
    ILogger<FinderGrain> logger
) : Grain, IFinderGrain
{
    private readonly ShardHost _host = ShardHost.Of(services);
    private Task<ShardAccess[]>? _search;

    public async Task<Reply<ShardAccess[]>> Find(Guid attempt, string[] shardIds)
    {
        _search ??= Calls.InBackground(() => Array.ConvertAll(shardIds, id => Access(attempt, id)));
        if (await Calls.EndsSoon(_search, messaging))
        {
            DeactivateOnIdle();
        }

        return Reply<ShardAccess[]>.Of(_search);
    }

    // A host that throws still counts as offering the shard, so that the shard's own reading brings the reason to the caller.
    private ShardAccess Access(Guid attempt, string shardId)
    {
        try
        {
            return _host.Held.ContainsKey((attempt, shardId)) ? ShardAccess.Held
                : _host.Open(shardId) is null ? ShardAccess.None
                : ShardAccess.Readable;
        }
        catch (Exception error)
        {
            LogFailure(logger, error, shardId);
            return ShardAccess.Readable;
        }
    }

    [LoggerMessage(LogLevel.Warning, "Opening the shard {ShardId} failed.")]
    private static partial void LogFailure(ILogger logger, Exception error, string shardId);
}
