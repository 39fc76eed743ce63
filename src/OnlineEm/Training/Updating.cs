using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>Updates a fitted model from more rows, which it reads once.</summary>
internal static class Updating
{
    public static Mixture Run(Mixture mixture, Func<IRowReader> open, UpdateOptions options)
    {
        Guard.AtLeast(options.NumberOfThreads, 1, nameof(options.NumberOfThreads));
        var learner = new Learner(mixture.State, Workers.For(options.NumberOfThreads, options.CancellationToken));

        // The sample only serves to measure the new model, so a fixed seed costs nothing and makes updates repeatable.
        var sample = new RowSample(TrainingOptions.DefaultMemoryBudget, mixture.Family.IsSparse, Draw.Generator(0));
        using var intake = new RowIntake(open(), mixture.Family, mixture.Dimension, checkWidth: null, options.CancellationToken);
        while (intake.Read(out Row row, out double weight))
        {
            sample.Offer(row, weight);
            learner.Add(row, weight);
        }

        if (intake.Counts.Read == 0)
        {
            return mixture;
        }

        Outcome outcome = learner.Conclude(sample, intake.Counts);
        return (outcome with { Earlier = mixture.State }).ToMixture(sample.Rows, intake.Counts, [learner.History.LogLikelihood], []);
    }
}
