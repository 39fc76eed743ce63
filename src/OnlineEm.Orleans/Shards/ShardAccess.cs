namespace OnlineEm.Orleans.Shards;

internal enum ShardAccess
{
    None,
    Readable,

    /// <summary>The silo has the shard open already, so its first reading need not be repeated.</summary>
    Held,
}
