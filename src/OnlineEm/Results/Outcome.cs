using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>The result of an algorithm, after <c>Steps</c> M-steps.</summary>
/// <remarks><c>Totals</c> has the statistics of all rows learned, and this run's log-likelihood under the model.</remarks>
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

    /// <summary>Makes the immutable state, from a uniform sample of this run's rows and the earlier log-likelihoods.</summary>
    /// <remarks>Warnings about the data and the model are added to the algorithm's.</remarks>
    public MixtureState ToState(
        RowBlock sample, RowCounts counts, IEnumerable<double> trace, IEnumerable<MixtureWarning> warnings)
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
        Information information = Earlier?.Information ?? Information.None.Renewed(Model, sample.All, counts.Weight);
        MixtureState state = (Earlier ?? MixtureState.Unfitted(Model)) with { Model = Model, History = Totals, Steps = Steps };
        return state with { Report = report, Information = information, Recursion = Recursion };
    }
}
