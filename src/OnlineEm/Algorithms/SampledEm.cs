using OnlineEm.Algorithms;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// The algorithms of Celeux and Diebolt (1991), which draw each row's cluster from its posteriors. The noise lets them leave poor
/// optima. They take all their passes, 200 by default, and have no tolerance.
/// </summary>
public abstract class SampledEm : EmAlgorithm
{
    private protected SampledEm() { }

    /// <summary>
    /// Whether a cluster left with too few rows to determine it (d + 1 for a full covariance) is removed, after which the run
    /// starts afresh, as in the paper. Otherwise K is kept, and a draw that would starve a cluster is replaced by an EM step.
    /// </summary>
    public bool RemoveSmallClusters { get; init; }

    private protected virtual int ClosingPassesWanted => 0;

    internal override bool SeeksOptimum => false;

    internal override void Validate(FitOptions options)
    {
        if (options.Tolerance > 0)
        {
            throw MixtureError.Option(
                $"`{GetType().Name}` does not converge pass by pass. Leave Tolerance unset, and set `MaximumNumberOfPasses`.");
        }

        if (RemoveSmallClusters)
        {
            RefuseRoles(options, nameof(RemoveSmallClusters));
        }

        if (RemoveSmallClusters && options.HasSelection)
        {
            throw MixtureError.Option(
                $"{nameof(RemoveSmallClusters)} and Selection both choose the number of clusters. Use one of them.");
        }
    }

    internal override Outcome Run(TrainingRun run)
    {
        // The paper's 200 passes begin again with each restart. A limit that was set holds for the whole run.
        int? limit = run.Options.MaximumNumberOfPasses;
        int closing = Math.Min(ClosingPassesWanted, limit / 2 ?? int.MaxValue);
        var chain = new SampledChain(new Race(run).Start().Model, run);
        while (limit is null ? chain.Passes < 200 : run.NumberOfPasses + closing < limit)
        {
            if (chain.Step(NoiseAt(chain.Passes), keepAll: !RemoveSmallClusters) is int starved)
            {
                run.Clusters--;
                run.Warn(MixtureWarningKind.RemovedCluster,
                    $"A cluster ran out of rows and was removed, which leaves {run.Clusters}.");
                MixtureModel fewer = run.Options.InitialMixture is null
                    ? new Race(run).Start().Model
                    : chain.Model.Select([.. Enumerable.Range(0, chain.Model.Count).Where(k => k != starved)]);
                chain = new SampledChain(fewer, run);
            }
        }

        return Conclude(chain, closing, run);
    }

    /// <summary>γ, the share of the drawn statistics in the step with the given number, from 0.</summary>
    private protected abstract double NoiseAt(int step);

    private protected abstract Outcome Conclude(SampledChain chain, int closingPasses, TrainingRun run);
}
