using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>What an algorithm ends with.</summary>
/// <param name="Model">The parameters to return.</param>
/// <param name="Totals">The statistics of all rows learned, with the log-likelihood of this run's rows under the model.</param>
/// <param name="Reason">Why it stopped.</param>
/// <param name="Steps">The number of M-steps taken.</param>
internal sealed record Outcome(MixtureModel Model, Statistics Totals, StopReason Reason, long Steps)
{
    public bool IsEstimated { get; init; }

    /// <summary>For an update, the state whose names, table, scores and information carry over.</summary>
    public MixtureState? Earlier { get; init; }

    /// <summary>What a stepwise run needs to go on.</summary>
    public RecursionState? Recursion { get; init; }

    public Outcome ByFallingWeight()
    {
        int[] order = [.. Enumerable.Range(0, Model.Count).OrderByDescending(k => Model.Weights[k])];
        return this with { Model = Model.Select(order), Totals = Totals.Select(order) };
    }

    /// <summary>Freezes the outcome, which nothing may change afterwards.</summary>
    /// <param name="sample">A uniform sample of the rows of this run.</param>
    /// <param name="counts">The rows of this run.</param>
    /// <param name="trace">The log-likelihoods met before the final one.</param>
    /// <param name="warnings">Warnings from the algorithm. Those about the data and the model are added here.</param>
    public MixtureState ToState(RowBlock sample, RowCounts counts, IEnumerable<double> trace, IEnumerable<MixtureWarning> warnings)
    {
        var report = new TrainingReport
        {
            LogLikelihood = Totals.LogLikelihood,
            IsLogLikelihoodEstimated = IsEstimated,
            LogLikelihoodTrace = [.. trace, Totals.LogLikelihood],
            StopReason = Reason,
            Warnings = [.. Diagnostics.Examine(Model, Totals, sample, counts), .. warnings],
            RowsRead = counts.Read,
            RowsSkipped = counts.Skipped,
            TotalWeight = counts.Weight,
            NumberOfParameters = Model.FreeParameters,
        };
        return (Earlier ?? MixtureState.Unfitted(Model)) with
        {
            Model = Model,
            History = Totals,
            Steps = Steps,
            Report = report,
            Information = Earlier?.Information ?? Information.None.Renewed(Model, sample.All, counts.Weight),
            Recursion = Recursion,
        };
    }
}
