using OnlineEm.Algorithms;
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
    private protected StepwiseEm()
    {
    }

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
        RowOrder order = ChooseOrder(run.Data);
        Candidate start = new Race(run).Start();
        long batchSize = Math.Min(ChooseBatchSize(start), run.Data.Counts.Used);
        var recursion = new Recursion(this, start, batchSize, run);
        StopReason reason = StopReason.MaximumNumberOfPasses;
        double previous = double.NaN;
        for (int pass = 0; pass < (run.Options.MaximumNumberOfPasses ?? 10) && reason != StopReason.Converged; pass++)
        {
            using IRowPass rows = OpenPass(order, run);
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

    private protected abstract int ChooseBatchSize(Candidate start);

    private static IRowPass OpenPass(RowOrder order, TrainingRun run) => order switch
    {
        RowOrder.Shuffled => MemoryPass.InOrder(run.Shuffle.Deal(run.Data.Sample.Count), run.Workers),
        RowOrder.WithReplacement => MemoryPass.WithReplacement(run.Data.Sample, run.Random, run.Workers),
        _ => run.Data.OpenPass(run.Workers),
    };

    private RowOrder ChooseOrder(RowSource data) => Order switch
    {
        RowOrder.Automatic => data.IsInMemory ? RowOrder.Shuffled : RowOrder.Stream,
        RowOrder.Shuffled or RowOrder.WithReplacement when !data.IsInMemory => throw new ArgumentException(
            $"RowOrder.{Order} needs all {data.Counts.Used} rows in memory. Raise MemoryBudget to " +
            $"more than {data.Counts.Used * (data.Sample.Bytes / data.Sample.Count)} bytes, or use RowOrder.Stream."),
        _ => Order,
    };
}
