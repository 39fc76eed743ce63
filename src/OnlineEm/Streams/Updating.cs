using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Streams;

/// <summary>Updates a fitted model from more rows, which it reads once.</summary>
internal static class Updating
{
    public static MixtureState Run(MixtureState start, Func<IRowReader> open, UpdateOptions options)
    {
        // Nobody else sees this learner, so unlike a MixtureLearner it may be stopped in the middle of a step.
        using Interruption.Scope scope = Interruption.By(options.CancellationToken);
        var learner = new Learner(start, options.HalfLife, Workers.For(options.NumberOfThreads, options.CancellationToken));

        // The sample only serves to measure the new model, so a fixed seed costs nothing and makes updates repeatable.
        var sample = new RowSample(FitOptions.DefaultMemoryBudget, start.Model.Support.IsSparse, Draw.Generator(0));
        using var intake = new RowIntake(open(), start.NewChecker(), options.CancellationToken);
        while (intake.Read(out Row row, out double weight))
        {
            sample.Offer(row, weight);
            learner.Add(row, weight);
        }

        RowCounts counts = intake.Counts;
        return counts.Read == 0
            ? start
            : learner.Conclude(sample, counts, out double prequential)
                .ToState(sample.Rows, counts, [prequential], learner.Warnings());
    }
}
