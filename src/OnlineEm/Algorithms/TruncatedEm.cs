using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// Batch EM for hundreds of clusters or more, in which a row meets only its likely ones (Forster and Lücke 2018; Salwig et al.
/// 2025). The rows must fit the memory budget. By default it takes up to 1,000 passes, with a tolerance of 1e-4.
/// </summary>
/// <remarks>Each pass reports a lower bound on the log-likelihood. The last is exact, and so are the final figures.</remarks>
public sealed class TruncatedEm : EmAlgorithm
{
    /// <summary>How many clusters a row meets in a pass. The default is 40. More cost time, and lose less likelihood.</summary>
    public int NumberOfCandidates
    {
        get;
        init => field = Guard.AtLeast(value, 5, nameof(NumberOfCandidates));
    } = Neighbourhoods.UsualCandidates;

    internal override Outcome Run(TrainingRun run)
    {
        RowSource data = run.Data;
        if (!data.IsInMemory)
        {
            long bytes = data.Counts.Used * (data.Sample.Bytes / data.Sample.Count);
            throw MixtureError.Option(
                $"`{nameof(TruncatedEm)}` needs all {data.Counts.Used} rows in memory. Raise `MemoryBudget` to more than "
                    + $"{bytes} bytes ({(bytes >> 20) + 1} MiB will do), or use the default algorithm, which "
                    + "truncates its passes over the rows that do fit.");
        }

        // A labelled row must meet its class, so under labels every component is a candidate.
        MixtureModel start = new Race(run).Start().Model;
        var ascent = new Ascent(start, accelerated: false)
        {
            Neighbourhoods = new(data.Sample.Count, run.Clusters, start.HasClasses ? start.Count : NumberOfCandidates),
        };
        bool HasConverged() => ascent.HasConverged(run.Options.Tolerance ?? 1e-4);
        while (ascent.Passes < (run.Options.MaximumNumberOfPasses ?? 1000) && !HasConverged())
        {
            ascent.Pass(data.Sample.All, run.Workers);
            run.RecordPass(ascent.Best.MeanLogLikelihood);
        }

        ascent.Model.Maximize(ascent.Best, run.Workers);
        return run.Evaluate(
            ascent.Model, HasConverged() ? StopReason.Converged : StopReason.MaximumNumberOfPasses, ascent.Passes);
    }
}
