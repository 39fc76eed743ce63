using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Streams;

/// <summary>Updates a fitted model from more rows, which it reads once.</summary>
internal static class Updating
{
    public static Mixture Run(Mixture mixture, Func<IRowReader> open, UpdateOptions options)
    {
        var learner = new Learner(mixture.State, options.HalfLife, options.NewWorkers());

        // The sample only serves to measure the new model, so a fixed seed costs nothing and makes updates repeatable.
        var sample = new RowSample(TrainingOptions.DefaultMemoryBudget, mixture.Family.IsSparse, Draw.Generator(0));
        using var intake = new RowIntake(open(), new RowChecker(mixture.Family, mixture.Dimension), options.CancellationToken);
        while (intake.Read(out Row row, out double weight))
        {
            sample.Offer(row, weight);
            learner.Add(row, weight);
        }

        if (intake.Counts.Read == 0)
        {
            return mixture;
        }

        Outcome outcome = learner.Conclude(sample, intake.Counts, out double logLikelihoodMet);
        return outcome.ToMixture(sample.Rows, intake.Counts, [logLikelihoodMet], []);
    }
}
