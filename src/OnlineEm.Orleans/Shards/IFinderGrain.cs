using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Shards;

/// <summary>Says which shards one silo can read.</summary>
[Alias("OnlineEm.IFinderGrain")]
internal interface IFinderGrain : IGrainWithGuidKey
{
    [Alias("Find")]
    Task<Reply<ShardAccess[]>> Find(Guid attempt, [Immutable] string[] shardIds);
}
