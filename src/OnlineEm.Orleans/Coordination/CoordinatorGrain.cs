using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using OnlineEm.Orleans.Messages;
using OnlineEm.Orleans.Shards;
using Orleans.Concurrency;
using Orleans.Configuration;
using Orleans.Placement;
using Orleans.Serialization;
using Orleans.Storage;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// Owns a job. If its silo is lost, the caller's next <see cref="Watch"/> activates it on another, where it resumes from the
/// checkpoint. If the caller is lost, it runs on until Orleans collects it as idle.
/// </summary>
[Reentrant, Immovable, GrainType("onlineem.coordinator")]
internal sealed partial class CoordinatorGrain(
    IServiceProvider services,
    IClusterMembershipService membership,
    IOptions<SiloMessagingOptions> messaging,
    Serializer serializer,
    ILogger<CoordinatorGrain> logger
) : Grain, ICoordinatorGrain
{
    private readonly HashSet<Guid> _left = [];
    private readonly Dictionary<Guid, PartCollector> _arriving = [];
    private Job? _job;
    private Task _clearing = Task.CompletedTask;
    private bool _isDiscarding,
        _isStopping;

    private Task Busy => Task.WhenAll(_clearing, _job?.Model ?? Task.CompletedTask);

    public async Task<JobStatus> Watch(Guid attempt, Part? settings, int heard, int modelOffset)
    {
        if (_left.Contains(attempt))
        {
            return new([], new(Fault: new(FaultKind.Cancelled, "The attempt has ended.")));
        }

        if (_job is not { } job || !job.Attempts.Contains(attempt))
        {
            PartCollector parts = _arriving[attempt] = _arriving.GetValueOrDefault(attempt) ?? new();
            if (settings is null || parts.Add(settings) is not { } whole)
            {
                return new([], new(), SettingsWanted: (parts.Received, Calls.PartBytes(messaging)));
            }

            _arriving.Remove(attempt);
            job = _job = _job is { IsRunning: true } ? _job : Start(attempt, whole);
            if (!job.Settings.SequenceEqual(whole))
            {
                return new(
                    [],
                    new(
                        Fault: new(
                            FaultKind.BadInput,
                            $"The job '{this.GetPrimaryKeyString()}' is running with other settings. Choose another id, or discard that job."
                        )
                    )
                );
            }

            job.Attempts.Add(attempt);
        }

        await Calls.EndsSoon(job.News(heard), messaging);
        return _isStopping ? new([], new()) : job.Status(heard, modelOffset, Calls.PartBytes(messaging));
    }

    public async Task Leave(Guid attempt, bool hasModel)
    {
        _left.Add(attempt);
        _arriving.Remove(attempt);
        if (_job is not null && _job.Attempts.Remove(attempt))
        {
            _job.Stop();
        }

        if (hasModel && _job is not { IsRunning: true })
        {
            _clearing = ClearAfter(Busy);
        }

        await Calls.EndsSoon(_job is { IsRunning: true } ? Task.CompletedTask : Busy, messaging);
    }

    public async Task<bool> Discard()
    {
        if (!_isDiscarding)
        {
            _job?.Stop();
            _clearing = ClearAfter(Busy);
        }

        Task clearing = _clearing;
        _isDiscarding = true;
        _isDiscarding = !await Calls.EndsSoon(clearing, messaging);
        await (clearing.IsCompleted ? clearing : Task.CompletedTask);
        return clearing.IsCompleted;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _isStopping = true;
        _job?.IsHandedOver = reason.ReasonCode == DeactivationReasonCode.ShuttingDown;
        _job?.Stop();
        return Task.CompletedTask;
    }

    private Job Start(Guid attempt, byte[] settings)
    {
        _isDiscarding = false;
        LogStart(logger, this.GetPrimaryKeyString());
        IGrainFactory grains = GrainFactory;
        var job = new Job(
            settings,
            Busy,
            OpenCheckpoint,
            parsed => new ShardRouter(grains, membership, attempt, parsed.ShardIds, parsed.WaitsForSilos, logger),
            new StepLimit(serializer, messaging.Value)
        );
        _ = LogFailureOf(job.Model, this.GetPrimaryKeyString());
        return job;
    }

    // The caller gets only the message.
    private async Task LogFailureOf(Task work, string jobId)
    {
        try
        {
            await work;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            LogFailure(logger, error, jobId);
        }
    }

    private async Task ClearAfter(Task work)
    {
        await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        await OpenCheckpoint().ClearAsync();
    }

    private Checkpoint OpenCheckpoint()
    {
        string name = ShardHost.Of(services).StorageName;
        IGrainStorage storage = services.GetKeyedService<IGrainStorage>(name)
            ?? throw new InvalidOperationException(
                $"The silo has no grain storage named '{name}' for checkpoints. Add one to every silo, or set {nameof(ShardOptions)}.{nameof(ShardOptions.StorageName)}."
            );
        return new(new PageStore(storage, this.GetGrainId()), new PageStore(storage, this.GetGrainId(), "snapshot"));
    }

    [LoggerMessage(LogLevel.Warning, "The job {JobId} failed.")]
    private static partial void LogFailure(ILogger logger, Exception error, string jobId);

    [LoggerMessage(LogLevel.Information, "Coordinating the job {JobId}.")]
    private static partial void LogStart(ILogger logger, string jobId);
}
