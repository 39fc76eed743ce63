using System.Diagnostics.CodeAnalysis;
using OnlineEm.ML.Reading;
using OnlineEm.Orleans.Messages;

namespace OnlineEm.Orleans.Coordination;

/// <summary>One run of a job on the coordinator's silo, on a thread of its own.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source with no timer holds nothing to free.")]
internal sealed class Job : IProgress<TrainingProgress>
{
    // An upper bound on what one pass adds to a serialised status.
    private const int PassBytes = 32;

    private readonly CancellationTokenSource _cancellation = new();
    private readonly List<(int Pass, double MeanLogLikelihood)> _passes = [];
    private TaskCompletionSource _news = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TrainingStage? _stage;

    /// <param name="settings">The job's <see cref="JobSettings"/>, as bytes.</param>
    /// <param name="earlier">Work on the same checkpoint, which must end first.</param>
    /// <param name="openCheckpoint">Gives the checkpoint.</param>
    /// <param name="route">Makes the router for the job's shards.</param>
    /// <param name="limit">Refuses a step that is too large.</param>
    public Job(
        byte[] settings, Task earlier, Func<Checkpoint> openCheckpoint, Func<JobSettings, ShardRouter> route, StepLimit limit)
    {
        Settings = settings;
        Model = Calls.InBackground(() =>
        {
            earlier.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            JobSettings parsed = JobSettings.FromBytes(settings);
            return new Parcel(Fit(parsed, openCheckpoint(), route(parsed), limit).ToBytes());
        });
    }

    public byte[] Settings { get; }

    /// <summary>The attempts that wait for this run.</summary>
    public HashSet<Guid> Attempts { get; } = [];

    public Task<Parcel> Model { get; }

    public bool IsRunning => !Model.IsCompleted && !_cancellation.IsCancellationRequested;

    /// <summary>Whether another coordinator will go on with the same shards, which must then stay open.</summary>
    public bool IsHandedOver { get; set; }

    /// <summary>Ends when there is a pass beyond those heard of or an interim report, or the run ends.</summary>
    public Task News(int heard)
    {
        lock (_passes)
        {
            return _passes.Count > heard ? Task.CompletedTask : Task.WhenAny(_news.Task, Model);
        }
    }

    public JobStatus Status(int heard, int modelOffset, int partBytes)
    {
        // The outcome is read first, so that no pass can be missing from a finished job's status.
        Reply<Part> outcome = Reply<Parcel>.Of(Model).Select(model => model.Cut(modelOffset, partBytes));
        lock (_passes)
        {
            int mostPasses = partBytes / PassBytes;
            outcome = _passes.Count - heard > mostPasses ? new() : outcome;
            return new JobStatus([.. _passes.Skip(heard).Take(mostPasses)], outcome, Stage: _stage);
        }
    }

    public void Report(TrainingProgress value)
    {
        lock (_passes)
        {
            // The caller makes interim reports of its own, which go on while it cannot reach this silo. It needs only the stage.
            _stage = value.Stage == TrainingStage.EndOfPass ? null : value.Stage;
            if (_stage is null)
            {
                _passes.Add((value.Pass, value.MeanLogLikelihood));
            }

            _news.SetResult();
            _news = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    public void Stop() => _cancellation.Cancel();

    private Mixture Fit(JobSettings settings, Checkpoint checkpoint, ShardRouter router, StepLimit limit)
    {
        ulong settingsKey = settings.ToSnapshotKey();
        (settings.Options.Progress, settings.Options.CancellationToken) = (this, _cancellation.Token);
        var job = new TrainingJob(Reading.FromBytes(settings.Reading).Family, settings.Options);
        try
        {
            var rows = ShardedRows.Survey(router, checkpoint.Journal, limit, settings.Reading, job);
            LevelTexts.RequireSameKinds(settings.Options.InitialMixture, rows.Cells);
            if (CheckpointedEm.Suits(job.Options.Family, settings.Options))
            {
                ulong key = new Fingerprint().Add(settingsKey).Add<ulong>(rows.Fingerprints).Value;
                settings.Options.Algorithm = new CheckpointedEm(settings.Options.Algorithm!, checkpoint, key);
            }

            // Only the shards know the columns' names and types, which a table's search needs.
            job = new TrainingJob(Cell.ApplyTo(job.Options.Family, rows.Cells), settings.Options, rows.FeatureNames);
            Mixture mixture = job.Fit(rows, rows.FeatureNames);
            return LevelTexts.Attach(mixture, rows.Cells, [], codes => rows.FindTexts(codes, _cancellation.Token));
        }
        finally
        {
            if (!IsHandedOver)
            {
                router.Close();
            }
        }
    }
}
