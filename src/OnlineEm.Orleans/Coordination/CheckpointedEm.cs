using OnlineEm.Algorithms;
using OnlineEm.Formats;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Orleans.Messages;
using OnlineEm.Persistence;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// Takes the passes of <see cref="BatchEm"/> or <see cref="MiniBatchEm"/>, with a snapshot after each that is not the last.
/// A run that goes on from a snapshot gives the same bits as an undisturbed one.
/// </summary>
/// <param name="algorithm">The algorithm, with its settings.</param>
/// <param name="checkpoint">Where the snapshots go.</param>
/// <param name="jobKey">The hash of the job's settings and rows.</param>
internal sealed class CheckpointedEm(EmAlgorithm algorithm, Checkpoint checkpoint, ulong jobKey) : EmAlgorithm
{
    private readonly List<double> _trace = [];
    private ulong _key;

    internal override bool SeeksOptimum => algorithm.SeeksOptimum;

    /// <summary>Whether a job is one run of such an algorithm. A selection is many, which share their passes.</summary>
    public static bool Suits(MixtureFamily family, TrainingOptions options) =>
        options.Algorithm is BatchEm or MiniBatchEm { Resume: false } && (options.Selection is null || family is IModelSearch);

    internal override void Validate(FitOptions options) => algorithm.Validate(options);

    internal override Outcome Run(TrainingRun run)
    {
        Candidate start = new Race(run).Start();
        _key = new Fingerprint().Add(jobKey).Add<double>(start.Model.ToArray()).Value;
        return algorithm is MiniBatchEm miniBatch ? RunMiniBatch(run, miniBatch, start) : RunBatch(run, start.Model);
    }

    // The state is the model that the last pass measured. Going on measures it once more, which is not a new pass.
    private Outcome RunBatch(TrainingRun run, MixtureModel start)
    {
        (int mostSteps, double tolerance) = BatchEm.LimitsOf(run.Options);
        MixtureModel? saved = Restore(run, mostSteps, reader => reader.ReadParameters(start));
        int stepsBefore = Math.Max(0, _trace.Count - 1);
        var ascent = new Ascent(saved ?? start, accelerated: false);
        Outcome outcome = Ascent.CompleteTogether([ascent], run.Data, run.Workers, mostSteps - stepsBefore, _ => tolerance, () =>
        {
            if (saved is null || ascent.Passes > 1)
            {
                bool isLast = _trace.Count == mostSteps || ascent.HasConverged(tolerance);
                EndPass(run, ascent.Best.MeanLogLikelihood, isLast, writer => writer.WriteParameters(ascent.Model));
            }
        })[0];
        return outcome with { Steps = stepsBefore + outcome.Steps };
    }

    private Outcome RunMiniBatch(TrainingRun run, MiniBatchEm settings, Candidate start)
    {
        int mostPasses = StepwiseEm.MostPasses(run.Options);
        RecursionState from = Restore(run, mostPasses - 1, reader => RecursionFormat.Read(reader, start.Model))
            ?? StepwiseEm.Begin(run, start);
        return settings.Continue(run, from, mostPasses - _trace.Count, (recursion, isLast) =>
            EndPass(run, recursion.LogLikelihood, isLast, writer => RecursionFormat.Write(writer, recursion.State)));
    }

    /// <summary>The saved state, if there is one. Its passes are recorded as though they had just been taken.</summary>
    private T? Restore<T>(TrainingRun run, int mostPasses, Func<BinaryReader, T> readState)
        where T : class
    {
        if (checkpoint.Load(_key, mostPasses) is not { } snapshot)
        {
            return null;
        }

        _trace.AddRange(snapshot.Trace);
        _trace.ForEach(run.RecordPass);
        return Envelope.Read(new MemoryStream(snapshot.State), readState);
    }

    private void EndPass(TrainingRun run, double meanLogLikelihood, bool isLast, Action<BinaryWriter> writeState)
    {
        _trace.Add(meanLogLikelihood);
        if (!isLast)
        {
            checkpoint.Save(new Snapshot(_key, [.. _trace], Envelope.ToBytes(writeState)));
        }

        run.RecordPass(meanLogLikelihood);
    }
}
