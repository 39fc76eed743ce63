using OnlineEm.Rows;
using OnlineEm.Selection;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>A way to fit a mixture: which rows to read, and how to blend their statistics.</summary>
public abstract class EmAlgorithm
{
    private protected EmAlgorithm() { }

    /// <summary>Whether running out of passes deserves a warning even if no tolerance was set.</summary>
    internal virtual bool SeeksOptimum => true;

    /// <summary>Refuses settings that are out of range or that the algorithm would ignore.</summary>
    internal virtual void Validate(MixtureFamily family, TrainingOptions options) { }

    /// <summary>Fits to rows on this machine.</summary>
    internal virtual Mixture Fit(TrainingJob job, Func<RowIntake> open)
    {
        RowSource data = LocalRowSource.Survey(open, job.NewSample());
        return job.Calibrate(Fit(job, data), data.Sample, data.Counts);
    }

    internal Mixture Fit(TrainingJob job, RowSource data)
    {
        if (job.Options.Selection is { } selection)
        {
            return new Selector(job, selection, data).Run();
        }

        var run = new TrainingRun(job, data);
        return run.Finish(Run(run));
    }

    /// <summary>Runs the algorithm. The last pass that it records must be that of the model it returns.</summary>
    internal abstract Outcome Run(TrainingRun run);

    private protected void RequireFamily<TFamily>(MixtureFamily family, string name, string nearest)
    {
        if (family is not TFamily)
        {
            throw new ArgumentException(
                $"{GetType().Name} applies only to {name} mixtures, not to the {family.Id} family. The nearest alternative is {nearest}. "
                    + "Every family also has the default algorithm, BatchEm, MiniBatchEm, RowByRowEm, IncrementalEm, SinglePassEm, StochasticEm "
                    + "and SimulatedAnnealingEm."
            );
        }
    }
}
