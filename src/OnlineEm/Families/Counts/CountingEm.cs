using OnlineEm.Algorithms;
using OnlineEm.Families.Counts;
using OnlineEm.Initialization;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// The online algorithms of Brochu, de Freitas and Bao (2004), for multinomial mixtures. Each row adds its expected counts to the
/// family's pseudo-counts, so it costs its non-zeros whatever the vocabulary. They take one pass by default, and have no
/// tolerance.
/// </summary>
public abstract class CountingEm : EmAlgorithm
{
    private protected CountingEm() { }

    /// <summary>The order in which rows are met.</summary>
    public RowOrder Order { get; init => field = Guard.Defined(value, nameof(Order)); }

    /// <summary>The weight of the initial estimate, in rows. Unset, it is enough to outweigh the prior.</summary>
    /// <remarks>With no weight on the initial estimate, the first few rows would decide the clusters.</remarks>
    public double? StartRows { get; init => field = value is double rows ? Guard.Positive(rows, nameof(StartRows)) : null; }

    internal override bool SeeksOptimum => false;

    internal override void Validate(FitOptions options)
    {
        RequireFamily<MultinomialFamily>(options.Family, "multinomial", nameof(MiniBatchEm));
        RefuseRoles(options, GetType().Name);
        if (options.Tolerance > 0)
        {
            throw MixtureError.Option(
                $"`{GetType().Name}` takes all its passes. Leave Tolerance unset, and set `MaximumNumberOfPasses`.");
        }
    }

    internal override Outcome Run(TrainingRun run)
    {
        RowOrder order = Order.For(run.Data);
        var counts = new RunningCounts(new Race(run).Start().Model, (MultinomialFamily)run.Family, StartRows, run.Data.Counts);
        for (int pass = 0; pass < (run.Options.MaximumNumberOfPasses ?? 1); pass++)
        {
            double logLikelihood = 0, weight = 0;
            foreach (RowRange rows in order.Blocks(run))
            {
                for (int i = 0; i < rows.Count; i++)
                {
                    run.Workers.Cancellation.ThrowIfCancellationRequested();
                    logLikelihood += rows.WeightAt(i) * counts.Learn(rows[i], rows.WeightAt(i), ForgettingAt(counts.Steps + 1));
                    weight += rows.WeightAt(i);
                }
            }

            run.RecordPass(logLikelihood / weight);
        }

        Outcome outcome = run.Evaluate(counts.ToModel(), StopReason.MaximumNumberOfPasses, counts.Steps);
        order.WarnIfSorted(run, outcome, rowsRemembered: 1 / (1 - ForgettingAt(counts.Steps)));
        return outcome;
    }

    /// <summary>ζ, the factor on all earlier counts at the given step, from 1.</summary>
    private protected abstract double ForgettingAt(long step);
}
