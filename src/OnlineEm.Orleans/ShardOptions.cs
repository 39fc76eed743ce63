using Orleans.Providers;

namespace OnlineEm.Orleans;

/// <summary>What a silo gives to training, over all its shards and jobs.</summary>
public sealed class ShardOptions
{
    /// <summary>The threads that compute. Unset, all cores are used. The model does not depend on it.</summary>
    public int? NumberOfThreads
    {
        get;
        init => field = Guard.AtLeast(value, 1, nameof(NumberOfThreads));
    }

    /// <summary>
    /// The bytes of rows to keep in memory while their jobs run, 1 GiB by default. A shard that does not fit is read again for
    /// each pass. The model does not depend on it.
    /// </summary>
    public long MemoryBudget
    {
        get;
        init => field = Guard.AtLeast(value, 0, nameof(MemoryBudget));
    } = 1L << 30;

    /// <summary>
    /// The grain storage for checkpoints, which is the cluster's default one unless set. All silos must name the same.
    /// </summary>
    public string StorageName
    {
        get;
        init => field = Guard.NotNull(value);
    } = ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME;
}
