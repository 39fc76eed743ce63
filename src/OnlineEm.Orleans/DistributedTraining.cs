using Microsoft.Extensions.DependencyInjection;
using Microsoft.ML;
using OnlineEm.ML;
using OnlineEm.Orleans.Coordination;
using OnlineEm.Orleans.Messages;
using OnlineEm.Orleans.Shards;

namespace OnlineEm.Orleans;

/// <summary>Fits a mixture to shards that lie on the silos of an Orleans cluster.</summary>
public static class DistributedTraining
{
    /// <summary>Lets a silo serve shards. The cluster also needs grain storage, for checkpoints.</summary>
    /// <param name="silo">The silo.</param>
    /// <param name="openShard">
    /// Gives the rows of the shard with an id, or null if this silo cannot read it. It may be called often and from several
    /// threads, so it should read nothing yet. Every silo that can read a shard must give the same rows in the same order.
    /// </param>
    /// <param name="options">The silo's threads, memory and storage.</param>
    public static ISiloBuilder AddOnlineEm(
        this ISiloBuilder silo,
        Func<string, IDataView?> openShard,
        ShardOptions? options = null
    )
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(openShard);
        silo.Services.AddSingleton(_ => new ShardHost((id, _) => openShard(id), options ?? new ShardOptions()));
        return silo;
    }

    /// <summary>Fits the trainer's mixture to all the shards' rows. Progress and warnings arrive as in a local fit.</summary>
    /// <param name="trainer">A trainer with the default algorithm, <see cref="BatchEm"/> or <see cref="MiniBatchEm"/>.</param>
    /// <param name="cluster">A client of the cluster, or a silo's grain factory.</param>
    /// <param name="jobId">
    /// The job's name. If an earlier call with this name and these settings failed, was cancelled or is still running, this one
    /// goes on from there.
    /// </param>
    /// <param name="shardIds">
    /// Up to 10,000 ids, each of up to 128 letters, digits, dots, hyphens and underscores, and not beginning with a dot.
    /// </param>
    /// <param name="cancellationToken">Stops the job, as the options' own token does. The checkpoint is kept.</param>
    /// <returns>The transformer that a local fit would give.</returns>
    /// <exception cref="ArgumentException">A setting, an id, a column or a row is not valid.</exception>
    /// <exception cref="InvalidOperationException">
    /// No silo can read a shard, or the cluster or its storage failed. The checkpoint is kept.
    /// </exception>
    public static async Task<MixtureTransformer> FitAsync(
        this MixtureTrainer trainer,
        IGrainFactory cluster,
        string jobId,
        IEnumerable<string> shardIds,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(trainer);
        ArgumentNullException.ThrowIfNull(shardIds);
        ICoordinatorGrain coordinator = Coordinator(cluster, jobId);
        JobSettings settings = JobSettings.Of(trainer, jobId, [.. shardIds]);
        return await RunAsync(trainer, coordinator, settings, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Stops a job if it is running, and deletes its checkpoint. A job that succeeds deletes its own.</summary>
    /// <param name="cluster">A client of the cluster, or a silo's grain factory.</param>
    /// <param name="jobId">The job's name.</param>
    public static async Task DiscardMixtureJobAsync(this IGrainFactory cluster, string jobId)
    {
        ICoordinatorGrain coordinator = Coordinator(cluster, jobId);
        while (!await coordinator.Discard().ConfigureAwait(false)) { }
    }

    /// <summary>Runs a job that is named after its settings, so that the same call goes on from its checkpoint.</summary>
    internal static Task<MixtureTransformer> FitOnTermsAsync(
        this MixtureTrainer trainer, IGrainFactory cluster, string[] shardIds, HostTerms terms)
    {
        JobSettings settings = JobSettings.Of(trainer, jobId: "", shardIds, terms);
        ulong hash = new Fingerprint().Add<byte>(settings.ToBytes()).Add<char>(terms.Revision).Value;
        return RunAsync(trainer, Coordinator(cluster, $"{hash:x16}"), settings, CancellationToken.None);
    }

    private static async Task<MixtureTransformer> RunAsync(
        MixtureTrainer trainer, ICoordinatorGrain coordinator, JobSettings settings, CancellationToken cancellationToken)
    {
        var parcel = new Parcel(settings.ToBytes());
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(
            cancellationToken,
            trainer.Options.CancellationToken
        );
        using TrainingLog log = trainer.OpenLog();
        Mixture mixture = await new JobWatcher(coordinator, parcel, log).WaitAsync(cancellation.Token).ConfigureAwait(false);
        return trainer.Conclude(mixture, log);
    }

    private static ICoordinatorGrain Coordinator(IGrainFactory cluster, string jobId) =>
        Guard.NotNull(cluster).GetGrain<ICoordinatorGrain>(Ids.Check(jobId, nameof(jobId)));
}
