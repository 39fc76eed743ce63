using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>
/// A second opinion on a start whose clusters have few rows for their parameters. Maximum likelihood is then a poor guide: each
/// cluster overfits its own rows, so EM keeps almost any partition, and a race avoids real groups that are small or tied. The
/// search is repeated under pilot families that overfit less, and the partition of the one with the best BIC starts the fit.
/// A start that is sound and has a better BIC than every pilot is kept.
/// </summary>
internal static class RegularizedStart
{
    private const int Passes = 50;

    // In multiply-adds. The three pilots together cost less than the search that they check.
    private const double LeastPilotBudget = 4e9;

    // Unless rows are few in every cluster, a pilot's own partition must gain this much total log-likelihood to overrule.
    private const double ClearGain = 20;

    // A mean and a covariance matrix of 128 columns. The M-step of a larger one makes further searches take minutes.
    private const int MostNumbersPerComponent = 128 * 129;

    /// <summary>Whether a family's components are small enough to repeat a search with it.</summary>
    public static bool IsAffordable(MixtureFamily family, int width) => family.ParameterLength(width) <= MostNumbersPerComponent;

    /// <summary>A start from a pilot's partition if that is the better one, and otherwise null.</summary>
    public static Candidate? Challenge(Candidate best, TrainingRun run)
    {
        MixtureModel model = best.Model;
        double[] rowsOf = [.. Enumerable.Range(0, model.Count).Select(best.Statistics.Observations)];
        double stable = Math.Min(model.OwnParameters, Race.RowsForStableEstimates(model) / model.Count);
        if (model.Count == 1 || (best.DegenerateComponents == 0 && rowsOf.Min() >= stable))
        {
            return null;
        }

        (RowRange rows, Workers workers) = (run.Data.Sample.All, run.Workers);
        double Bic(Candidate one) =>
            (one.Model.FreeParameters * Math.Log(rows.Count)) - (2 * rows.Count * one.Statistics.MeanLogLikelihood);
        Candidate? pilot = Pilots(model).Select(family => Search(family, run)).MinBy(Bic);
        if (pilot is null || (best.DegenerateComponents == 0 && Bic(pilot) > Bic(best)))
        {
            return null;
        }

        Candidate incumbent = Partition.Of(model, rows, workers).Fit(pilot.Model.Clone(), rows, workers);
        incumbent.RunBatchEm(rows, passes: 1, workers);
        double gain = (pilot.Statistics.MeanLogLikelihood - incumbent.Statistics.MeanLogLikelihood) * rows.Count;
        if (!(gain > (rowsOf.Average() < model.FewObservations ? 0 : ClearGain)))
        {
            return null;
        }

        Candidate start = Partition.Of(pilot.Model, rows, workers).Fit(run.NewModel(), rows, workers);
        start.RunBatchEm(rows, Passes, workers);
        return start;
    }

    // The family with a prior, if it can have one, and the same with simpler shapes in place of a matrix for each cluster.
    private static IEnumerable<MixtureFamily> Pilots(MixtureModel model)
    {
        MixtureFamily regularized = model.Family.With(Setting.Regularized, 1) ?? model.Family;
        CovarianceShape[] simpler = model.MinimumObservations > 2 ? [CovarianceShape.Tied, CovarianceShape.Diagonal] : [];
        return simpler.Select(regularized.WithShape).OfType<MixtureFamily>().Prepend(regularized)
            .Where(pilot => !pilot.HasSettingsOf(model.Family) && IsAffordable(pilot, model.Width));
    }

    private static Candidate Search(MixtureFamily family, TrainingRun run)
    {
        var own = new TrainingRun(run.Options with { Family = family }, run.Data);
        var race = new Race(own, new(own.NewModel(), run.Data.Sample.Count, LeastPilotBudget));
        Candidate best = SplitMerge.Improve(race.Start(), race, own);
        best.RunBatchEm(run.Data.Sample.All, Passes, own.Workers);
        return best;
    }
}
