using OnlineEm.Algorithms;
using OnlineEm.Families;
using OnlineEm.Initialization;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// The algorithms that move the running statistics a step toward those of a few rows, and then take an M-step. By default
/// they take up to 10 passes, with a tolerance of 1e-4.
/// </summary>
public abstract class StepwiseEm : EmAlgorithm
{
    private protected StepwiseEm() { }

    /// <summary>
    /// The step sizes. Unset, they fall with the power 0.6, from a first step small enough that the statistics always rest on
    /// enough rows for the model.
    /// </summary>
    public StepSchedule? Schedule { get; init; }

    /// <summary>The order in which rows are met.</summary>
    public RowOrder Order { get; init; }

    /// <summary>The number of first steps that only gather statistics, and leave the parameters at their start.</summary>
    public long WarmUpSteps { get; init; }

    /// <summary>
    /// Returns the mean of the parameters from this step on, counted from 1, in place of the last ones: Polyak-Ruppert
    /// averaging. Unset, nothing is averaged.
    /// </summary>
    public long? AverageFromStep { get; init; }

    /// <summary>Bounds that reset a run which drifts toward a degenerate model. Unset, there are none.</summary>
    public Truncation? Truncation { get; init; }

    internal override void Validate(MixtureFamily family, TrainingOptions options)
    {
        Guard.Defined(Order, nameof(Order));
        Guard.AtLeast(WarmUpSteps, 0, nameof(WarmUpSteps));
        Guard.AtLeast(AverageFromStep, 1, nameof(AverageFromStep));
    }

    internal override Outcome Run(TrainingRun run)
    {
        RowOrder order = Order.For(run.Data);
        Candidate start = new Race(run).Start();
        long batchSize = Math.Min(ChooseBatchSize(start), run.Data.Counts.Used);
        var recursion = new Recursion(this, start, batchSize, run);
        StopReason reason = StopReason.MaximumNumberOfPasses;
        double previous = double.NaN;
        for (int pass = 0; pass < (run.Options.MaximumNumberOfPasses ?? 10) && reason != StopReason.Converged; pass++)
        {
            using IRowPass rows = order.OpenPass(run);
            double current = recursion.Pass(rows);
            run.RecordPass(current);
            if (recursion.HasBegunAll && Math.Abs(current - previous) < (run.Options.Tolerance ?? 1e-4))
            {
                reason = StopReason.Converged;
            }

            previous = current;
        }

        return run.Evaluate(recursion.Conclude(), reason, recursion.Steps);
    }

    /// <summary>s ← s + γ (s̄ - s): Cappé and Moulines (15), and Nguyen, Forbes and McLachlan (18).</summary>
    /// <param name="running">s.</param>
    /// <param name="batch">The batch's statistics.</param>
    /// <param name="model">The parameters that they were taken under.</param>
    /// <param name="stepSize">γ.</param>
    /// <param name="fullness">The batch's rows over the batch size, so that a short batch counts by its size.</param>
    /// <param name="scale">The number of batches in the data, which turns the batch's statistics into s̄.</param>
    internal virtual void Blend(
        Statistics running,
        Statistics batch,
        Components model,
        double stepSize,
        double fullness,
        double scale
    )
    {
        running.Scale(1 - (stepSize * fullness));
        running.Add(batch, stepSize * scale);
    }

    private protected abstract int ChooseBatchSize(Candidate start);
}
