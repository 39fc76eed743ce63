using Microsoft.Extensions.Options;
using OnlineEm.Model;
using OnlineEm.Orleans.Messages;
using Orleans.Concurrency;
using Orleans.Configuration;
using Orleans.Placement;

namespace OnlineEm.Orleans.Shards;

/// <summary>
/// Runs a <see cref="Shard"/>'s work in the background, one request at a time, and remembers the last answer for a caller that
/// missed it.
/// </summary>
[Reentrant, Immovable, GrainType("onlineem.shard")]
internal sealed class ShardGrain(IServiceProvider services, IOptions<SiloMessagingOptions> messaging)
    : Grain,
        IShardGrain,
        IDisposable
{
    private readonly ShardHost _host = ShardHost.Of(services);
    private CancellationTokenSource _cancellation = new();
    private Task _work = Task.CompletedTask;
    private object? _request;
    private string? _shardId;
    private Shard? _shard;
    private bool _isClosed;

    public Task<Reply<Part>> Survey(ShardTask task, int offset) =>
        AnswerInParts(task, nameof(Survey), offset, (shard, _) => shard.Survey.ToBytes());

    public Task<Reply<Part>> Sample(ShardTask task, long first, long count, double probability, int seed, int offset) =>
        AnswerInParts(task, (first, count, probability, seed), offset, (shard, workers) =>
            shard.Sample(first, count, probability, seed, workers.Cancellation)
        );

    public Task<Reply<double[]>> Expect(ShardTask task, long first, long count, ModelData[] models) =>
        Answer(task, (first, count, new Fingerprint().Add(models).Value), (shard, workers) =>
            shard.Expect(first, count, models, workers)
        );

    public Task<Reply<Part>> Texts(ShardTask task, double[] codes, int offset) =>
        AnswerInParts(task, (nameof(Texts), new Fingerprint().Add<double>(codes).Value), offset, (shard, workers) =>
            shard.FindTexts(codes, workers.Cancellation)
        );

    public Task<bool> Keep() => Task.FromResult(true);

    public Task<bool> Close()
    {
        Dispose();
        DeactivateOnIdle();
        return Task.FromResult(true);
    }

    /// <summary>Orleans calls this when the activation ends, for whatever reason.</summary>
    public void Dispose()
    {
        if (!_isClosed)
        {
            _isClosed = true;
            _cancellation.Cancel();
            _host.Held.TryRemove((this.GetPrimaryKey(out _), _shardId ?? ""), out _);
            _ = _work.ContinueWith(_ => _shard?.Dispose(), TaskScheduler.Default);
        }
    }

    private async Task<Reply<Part>> AnswerInParts(ShardTask task, object request, int offset, Func<Shard, Workers, byte[]> work)
    {
        Reply<Parcel> whole = await Answer(task, request, (shard, workers) => new Parcel(work(shard, workers)));
        return whole.Select(parcel => parcel.Cut(offset, Calls.PartBytes(messaging)));
    }

    private async Task<Reply<T>> Answer<T>(ShardTask task, object request, Func<Shard, Workers, T> work)
        where T : class
    {
        if (_isClosed)
        {
            return new();
        }

        // A new request means that nobody waits for the old one, as when a new coordinator has taken over.
        if (!request.Equals(_request))
        {
            _cancellation.Cancel();
            (_request, _cancellation, _shardId) = (request, new(), task.ShardId);
            _host.Held[(this.GetPrimaryKey(out _), task.ShardId)] = true;
            _shard ??= new Shard(_host, task);
            _work = _shard.RunAfter(_work, task.Fingerprint, work, _cancellation.Token);
        }

        var answer = (Task<T>)_work;
        await Calls.EndsSoon(answer, messaging);
        return _isClosed || answer != _work ? new() : Reply<T>.Of(answer);
    }
}
