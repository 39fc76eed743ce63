using Microsoft.Extensions.Options;
using Orleans.Configuration;
using Orleans.Runtime.Placement;

namespace OnlineEm.Orleans;

/// <summary>
/// How grains are called. No call lasts as long as its work: it starts the work if need be, waits a little, and says whether it
/// is done. So no amount of work trips a timeout, and any call can be repeated.
/// </summary>
internal static class Calls
{
    /// <summary>
    /// How long silos may fail to answer before a job gives up. By default Orleans declares a silo dead well within it.
    /// </summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    public static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    /// <summary>Whether a call failed on the way, rather than in the grain. Grains return their own faults as values.</summary>
    public static bool IsLost(Exception error) => error is TimeoutException or OrleansException or OperationCanceledException;

    /// <summary>The most bytes in one part of a parcel: well within the silo's message limit, and quick to send.</summary>
    public static int PartBytes(IOptions<SiloMessagingOptions> messaging) =>
        Math.Min(8 << 20, messaging.Value.MaxMessageBodySize / 4);

    /// <summary>Waits for the work, but for no more than a small part of the call timeout.</summary>
    public static async Task<bool> EndsSoon(Task work, IOptions<SiloMessagingOptions> messaging)
    {
        var limit = TimeSpan.FromSeconds(Math.Min(2, messaging.Value.ResponseTimeout.TotalSeconds / 4));
        await work.WaitAsync(limit)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        return work.IsCompleted;
    }

    /// <summary>Makes a call, and asks Orleans to place the grain on the given silo if it is not yet active.</summary>
    public static async Task<T> On<T>(SiloAddress silo, Func<Task<T>> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        return await call().ConfigureAwait(false);
    }

    /// <summary>
    /// Runs blocking work on a thread of its own, so that it holds up neither a grain nor the pool that Orleans answers probes
    /// on.
    /// </summary>
    public static Task<T> InBackground<T>(Func<T> work) =>
        Task.Factory.StartNew(
            work,
            CancellationToken.None,
            TaskCreationOptions.LongRunning | TaskCreationOptions.DenyChildAttach,
            TaskScheduler.Default
        );
}
