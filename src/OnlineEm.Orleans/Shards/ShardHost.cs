using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.ML;
using OnlineEm.Model;

namespace OnlineEm.Orleans.Shards;

/// <summary>A silo's way to its rows, with the threads and memory that all its shards share.</summary>
internal sealed class ShardHost(Func<string, string, IDataView?> openShard, ShardOptions options) : IDisposable
{
    private static readonly ShardHost None = new((_, _) => null, new ShardOptions());

    private readonly int _threads = options.NumberOfThreads ?? Environment.ProcessorCount;
    private readonly SemaphoreSlim _turns = new(options.NumberOfThreads ?? Environment.ProcessorCount);
    private long _freeBytes = options.MemoryBudget;

    public string StorageName => options.StorageName;

    public long BytesKept => options.MemoryBudget - Interlocked.Read(ref _freeBytes);

    /// <summary>The shards that are open here, each with the attempt that it belongs to.</summary>
    public ConcurrentDictionary<(Guid Attempt, string ShardId), bool> Held { get; } = [];

    /// <summary>The silo's host or, if it registered none, one with no shards.</summary>
    public static ShardHost Of(IServiceProvider services) => services.GetService<ShardHost>() ?? None;

    /// <summary>The only way to a shard's rows. The id is checked here, whoever sent it.</summary>
    /// <remarks>The layout is the job's, or empty if the caller only asks whether the shard is here.</remarks>
    public IDataView? Open(string shardId, string layout = "") => Ids.IsValid(shardId) ? openShard(shardId, layout) : null;

    public bool TryReserve(long bytes)
    {
        bool fits = Interlocked.Add(ref _freeBytes, -bytes) >= 0;
        Release(fits ? 0 : bytes);
        return fits;
    }

    public void Release(long bytes) => Interlocked.Add(ref _freeBytes, bytes);

    /// <summary>Runs a shard's work when its turn comes. Many shards get a thread each, and few get several.</summary>
    public async Task<T> RunAsync<T>(Func<Workers, T> work, CancellationToken cancellation)
    {
        await _turns.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            return await Calls
                .InBackground(() => work(new Workers(Math.Max(1, _threads / Math.Max(1, Held.Count)), cancellation)))
                .ConfigureAwait(false);
        }
        finally
        {
            _turns.Release();
        }
    }

    public void Dispose() => _turns.Dispose();
}
