using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Streams;

/// <summary>Updates a fitted model from more rows, which it reads once.</summary>
internal static class Updating
{
    /// <remarks><c>classes</c> is the list by which the rows' labels are numbered.</remarks>
    public static MixtureState Run(MixtureState start, Func<IRowReader> open, UpdateOptions options, ClassList? classes = null)
    {
        // Nobody else sees this learner, so unlike a MixtureLearner it may be stopped in the middle of a step.
        using Interruption.Scope scope = Interruption.By(options.CancellationToken);
        Workers workers = Workers.For(options.NumberOfThreads, options.CancellationToken);
        (var learner, var arrivals) = (new Learner(start, options.HalfLife, workers), new NewClasses(start));

        // The sample only serves to measure the new model, so a fixed seed costs nothing and makes updates repeatable.
        var sample = new RowSample(FitOptions.DefaultMemoryBudget, start.Model.Support.IsSparse, Draw.Generator(0));
        using var intake = new RowIntake(open(), start.NewChecker(), options.CancellationToken);
        while (intake.Read(out Row row, out double weight))
        {
            sample.Offer(row, weight);
            if (!arrivals.Take(row, weight))
            {
                learner.Add(row, weight);
            }
        }

        RowCounts counts = intake.Counts;
        if (counts.Read == 0)
        {
            return start;
        }

        MixtureState state = arrivals.AddTo(learner.Conclude(out double prequential), classes?.Names ?? start.Classes, workers);
        return Learner.Measure(state, sample, counts, workers).ToState(sample.Rows, counts, [prequential], learner.Warnings());
    }
}
