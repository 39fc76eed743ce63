using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>A way to fit a mixture: which rows to read, and how to blend their statistics. It works for every family.</summary>
public abstract class EmAlgorithm
{
    private protected EmAlgorithm()
    {
    }

    /// <summary>Refuses settings that are out of range or that the algorithm would ignore.</summary>
    internal virtual void Validate(MixtureFamily family, TrainingOptions options)
    {
    }

    /// <summary>Fits to rows on this machine.</summary>
    internal virtual Mixture Fit(TrainingJob job, Func<RowIntake> open) => Fit(job, LocalRowSource.Survey(open, job.NewSample()));

    internal Mixture Fit(TrainingJob job, RowSource data)
    {
        var run = new TrainingRun(job, data);
        return run.Finish(Run(run));
    }

    /// <summary>Runs the algorithm. The last pass that it records must be that of the model it returns.</summary>
    internal abstract Outcome Run(TrainingRun run);
}
