using OnlineEm.Algorithms;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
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

    /// <summary>
    /// Goes on from where the run that fitted <see cref="TrainingOptions.InitialMixture"/> stopped, with its statistics, step
    /// count and seed. With the same rows and settings, 6 passes and 6 more give exactly the model of 12. Otherwise an initial
    /// mixture gives only its parameters, and the steps begin again from the first.
    /// </summary>
    public bool Resume { get; init; }

    internal override bool SeeksOptimum => false;

    internal override void Validate(FitOptions options)
    {
        Guard.Defined(Order, nameof(Order));
        Guard.AtLeast(WarmUpSteps, 0, nameof(WarmUpSteps));
        Guard.AtLeast(AverageFromStep, 1, nameof(AverageFromStep));
        if (Resume && options.InitialMixture?.Recursion is null)
        {
            throw MixtureError.Option(
                $"{nameof(Resume)} needs an InitialMixture that mini-batch or row-by-row EM fitted, and that has not been "
                    + $"pruned or updated since. Give one, or leave {nameof(Resume)} unset.");
        }
    }

    internal static int MostPasses(FitOptions options) => options.MaximumNumberOfPasses ?? 10;

    // The running statistics are scaled to all the rows, so that a prior has the same weight as in batch EM.
    internal static RecursionState Begin(TrainingRun run, Candidate start)
    {
        start.Statistics.Scale(run.Data.Counts.Weight / start.Statistics.TotalMass);
        return new RecursionState(start.Model, start.Statistics, run.Seed, SortsClusters: run.Options.InitialMixture is null);
    }

    internal override Outcome Run(TrainingRun run) => Continue(
        run,
        Resume ? Resumed(run) : Begin(run, new Race(run).Start()),
        MostPasses(run.Options),
        (recursion, _) => run.RecordPass(recursion.LogLikelihood));

    /// <summary>
    /// Takes up to so many passes from a state. <c>endPass</c> records each, and is told whether it is the last.
    /// </summary>
    internal Outcome Continue(TrainingRun run, RecursionState from, int passes, Action<Recursion, bool> endPass)
    {
        RowOrder order = Order.For(run.Data);
        var recursion = new Recursion(this, from, Math.Min(ChooseBatchSize(from.Model), run.Data.Counts.Used), run);
        StopReason reason = StopReason.MaximumNumberOfPasses;
        for (int pass = 1; pass <= passes && reason != StopReason.Converged; pass++)
        {
            double previous = recursion.LogLikelihood;
            recursion.Pass(order);
            if (recursion.IsPastWarmUp && Math.Abs(recursion.LogLikelihood - previous) < (run.Options.Tolerance ?? 1e-4))
            {
                reason = StopReason.Converged;
            }

            endPass(recursion, pass == passes || reason == StopReason.Converged);
        }

        Outcome outcome = run.Evaluate(recursion.Conclude(), reason, recursion.Steps);
        order.WarnIfSorted(run, outcome, recursion.RowsRemembered);
        return outcome with { Recursion = recursion.State };
    }

    /// <summary>
    /// The stochastic approximation step s ← s + γ (s̄ - s): Cappé and Moulines (15), and Nguyen, Forbes and McLachlan (18).
    /// </summary>
    /// <remarks>
    /// <c>scale</c>, the number of batches in the data, turns the batch's statistics under <c>model</c> into s̄.
    /// <c>fullness</c> is the batch's rows over the batch size, so that a short batch counts by its size.
    /// </remarks>
    internal virtual void Blend(
        Statistics running, Statistics batch, MixtureModel model, double stepSize, double fullness, double scale)
    {
        running.Scale(1 - (stepSize * fullness));
        running.Add(batch, stepSize * scale);
    }

    private protected abstract int ChooseBatchSize(MixtureModel model);

    private static RecursionState Resumed(TrainingRun run)
    {
        MixtureState initial = run.Options.InitialMixture!;
        RecursionState state = initial.Recursion!;
        if (!initial.Model.Family.HasSettingsOf(run.Family))
        {
            throw MixtureError.Option(
                $"To {nameof(Resume)}, the trainer needs the settings of the InitialMixture, such as its covariance shape. "
                    + "Make them equal.");
        }

        // The rows may be other ones this time.
        Statistics running = state.Running.Clone();
        running.Scale(run.Data.Counts.Weight / initial.Report.TotalWeight);
        return Rescaling.Revise(state.Model, running, run.Data.Sample.All) is { } revised
            ? state with { Model = revised, Running = running, Start = null, Average = null }
            : state with { Running = running };
    }
}
