using System.Diagnostics;
using Microsoft.Extensions.Logging;
using OnlineEm.Orleans.Messages;
using OnlineEm.Orleans.Shards;

namespace OnlineEm.Orleans.Coordination;

/// <summary>Keeps each shard with a silo that can read it, and repeats a request until one has answered it.</summary>
internal sealed partial class ShardRouter(
    IGrainFactory grains,
    IClusterMembershipService membership,
    Guid attempt,
    string[] shardIds,
    bool waitsForSilos,
    ILogger logger
)
{
    // A silo that is stuck in opening shards must not hold up the others.
    private static readonly TimeSpan LongestSearch = TimeSpan.FromMinutes(1);

    // Well within the 15 minutes after which Orleans collects an idle grain.
    private static readonly TimeSpan KeepInterval = TimeSpan.FromMinutes(4);

    private readonly Lock _gate = new();
    private readonly Stopwatch _sinceKeeping = Stopwatch.StartNew();
    private readonly SiloAddress?[] _homes = new SiloAddress?[shardIds.Length];
    private readonly Dictionary<(int Shard, SiloAddress Silo), Fault> _failures = [];
    private readonly HashSet<(int Shard, SiloAddress Silo)> _opened = [];
    private Task? _placing;

    public string[] ShardIds => shardIds;

    /// <summary>Does something for every shard at once. The first failure stops the rest.</summary>
    public T[] ForEach<T>(Func<int, CancellationToken, Task<T>> ask, CancellationToken cancellation)
    {
        var answers = new T[shardIds.Length];
        var all = new ParallelOptions { MaxDegreeOfParallelism = shardIds.Length, CancellationToken = cancellation };
        Parallel
            .ForAsync(0, shardIds.Length, all, async (shard, stop) => answers[shard] = await ask(shard, stop))
            .GetAwaiter()
            .GetResult();
        return answers;
    }

    /// <summary>Exactly one answer is returned, however many silos have worked on the request.</summary>
    public async Task<T> AskAsync<T>(int shard, Func<IShardGrain, Task<Reply<T>>> request, CancellationToken cancellation)
        where T : class
    {
        for (var silence = Stopwatch.StartNew(); silence.Elapsed < Calls.Patience;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Volatile.Read(ref _homes[shard]) is not { } silo)
            {
                await PlaceTogetherAsync().WaitAsync(cancellation);
                continue;
            }

            switch (await TryAsync(silo, () => request(Grain(shard, silo))).WaitAsync(cancellation))
            {
                case { Value: { } value }:
                    return value;
                case { IsPending: true }:
                    silence.Restart();
                    KeepOpen();
                    break;
                case { Fault: { Kind: FaultKind.BadInput } fault }:
                    throw Blame(shard, fault, new ArgumentException($"In the shard '{shardIds[shard]}': {fault.Message}"));
                case var lost:
                    Evict(shard, silo, lost?.Fault);
                    await Task.Delay(lost is null ? Calls.Pause : default, cancellation);
                    break;
            }
        }

        throw Blame(shard, null, Unreadable([shard], $"No silo has answered for {Calls.Patience.TotalMinutes} minutes."));
    }

    /// <summary>Gets an answer of any length, by asking for the part at each offset in turn.</summary>
    public async Task<byte[]> AskInPartsAsync(
        int shard,
        Func<IShardGrain, int, Task<Reply<Part>>> request,
        CancellationToken cancellation
    )
    {
        var parts = new PartCollector();
        byte[]? whole = null;
        while (whole is null)
        {
            whole = parts.Add(await AskAsync(shard, grain => request(grain, parts.Received), cancellation));
        }

        return whole;
    }

    /// <summary>
    /// Frees the shards' rows. A silo that does not hear of it frees them when Orleans collects the idle grains.
    /// </summary>
    public void Close()
    {
        lock (_gate)
        {
            foreach ((int shard, SiloAddress silo) in _opened)
            {
                Calls.On(silo, Grain(shard, silo).Close).Ignore();
            }
        }
    }

    private static async Task<Reply<T>?> TryAsync<T>(SiloAddress silo, Func<Task<Reply<T>>> call)
        where T : class
    {
        try
        {
            return await Calls.On(silo, call);
        }
        catch (Exception error) when (Calls.IsLost(error))
        {
            return null;
        }
    }

    private IShardGrain Grain(int shard, SiloAddress silo) =>
        grains.GetGrain<IShardGrain>(attempt, $"{shardIds[shard]}@{silo.ToParsableString()}");

    // While one shard takes hours, those that have finished would lose their rows.
    private void KeepOpen()
    {
        lock (_gate)
        {
            if (_sinceKeeping.Elapsed > KeepInterval)
            {
                _sinceKeeping.Restart();
                foreach ((int shard, SiloAddress silo) in _opened.Where(one => one.Silo.Equals(_homes[one.Shard])))
                {
                    Calls.On(silo, Grain(shard, silo).Keep).Ignore();
                }
            }
        }
    }

    // A silo that failed to read the shard is not asked again. One that only failed to answer may be.
    private void Evict(int shard, SiloAddress silo, Fault? failure)
    {
        LogEviction(logger, shardIds[shard], silo, failure?.Message ?? "It did not answer.");
        lock (_gate)
        {
            _homes[shard] = null;
            if (failure is not null)
            {
                _failures[(shard, silo)] = failure;
            }
        }
    }

    // All the shards that lack a silo share one search.
    private Task PlaceTogetherAsync()
    {
        lock (_gate)
        {
            return _placing = _placing is { IsCompletedSuccessfully: false } ? _placing : Task.Run(PlaceAsync);
        }
    }

    private async Task PlaceAsync()
    {
        int[] homeless = [.. Enumerable.Range(0, shardIds.Length).Where(shard => Volatile.Read(ref _homes[shard]) is null)];
        SiloAddress[] silos =
        [
            .. membership
                .CurrentSnapshot.Members.Values.Where(member => member.Status == SiloStatus.Active)
                .Select(member => member.SiloAddress)
                .Order(),
        ];
        ShardAccess[]?[] access = await Task.WhenAll(
            silos.Select(silo => FindAsync(silo, Array.ConvertAll(homeless, shard => shardIds[shard])))
        );
        lock (_gate)
        {
            Dictionary<SiloAddress, int> load = silos.ToDictionary(silo => silo, silo => _homes.Count(silo.Equals));
            var offers = homeless.Select(
                (shard, i) =>
                    (
                        Shard: shard,
                        Silos: silos
                            .Select((silo, s) => (Silo: silo, Access: access[s]?[i] ?? ShardAccess.None))
                            .Where(offer => offer.Access != ShardAccess.None && !_failures.ContainsKey((shard, offer.Silo)))
                            .ToArray()
                    )
            );

            // Shards with the fewest choices go first, so that the others can even out the load.
            foreach (
                (int shard, var choices) in offers.Where(offer => offer.Silos.Length > 0).OrderBy(offer => offer.Silos.Length)
            )
            {
                SiloAddress home = choices.MinBy(offer => (offer.Access != ShardAccess.Held, load[offer.Silo])).Silo;
                (_homes[shard], load[home]) = (home, load[home] + 1);
                _opened.Add((shard, home));
            }

            // A shard that is offered and still has no home has failed wherever it is offered, so waiting would not help.
            bool IsOffered(int i) => Array.Exists(access, one => one?[i] is not (null or ShardAccess.None));
            int[] lost = [.. homeless.Where((shard, i) => _homes[shard] is null && (!waitsForSilos || IsOffered(i)))];
            if (lost.Length > 0 && silos.Length > 0 && !access.Contains(null))
            {
                Fault? last = _failures.LastOrDefault(failure => failure.Key.Shard == lost[0]).Value;
                throw Blame(lost[0], last, Unreadable(lost, last?.Message ?? "None offers it."));
            }

            homeless = Array.FindAll(homeless, shard => _homes[shard] is null);
        }

        await Task.Delay(homeless.Length > 0 ? Calls.Pause : default);
    }

    private async Task<ShardAccess[]?> FindAsync(SiloAddress silo, string[] ids)
    {
        IFinderGrain finder = grains.GetGrain<IFinderGrain>(Guid.NewGuid());
        var clock = Stopwatch.StartNew();
        Reply<ShardAccess[]>? reply;
        do
        {
            reply = await TryAsync(silo, () => finder.Find(attempt, ids));
        } while (reply is { IsPending: true } && clock.Elapsed < LongestSearch);
        return reply?.Value;
    }

    private Exception Blame(int shard, Fault? fault, Exception error) =>
        new ShardFailure(shardIds[shard], fault?.Message).AttachTo(fault?.AttachTo(error) ?? error);

    private InvalidOperationException Unreadable(int[] shards, string reason) =>
        new(
            $"No silo can read the shard '{shardIds[shards[0]]}'{(shards.Length > 1 ? $", or {shards.Length - 1} more" : "")}. {reason} "
                + "The checkpoint is kept: start a silo that can, and call FitAsync again with the same job id."
        );

    [LoggerMessage(LogLevel.Warning, "The shard {ShardId} leaves the silo {Silo}. {Reason}")]
    private static partial void LogEviction(ILogger logger, string shardId, SiloAddress silo, string reason);
}
