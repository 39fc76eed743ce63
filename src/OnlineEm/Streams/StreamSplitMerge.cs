using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Streams;

/// <summary>
/// Split-and-merge for a drifting stream. EM alone would stretch the nearest cluster over a new group, while a cluster whose
/// group has gone stays unused. So the recent rows are reviewed periodically: the stretched cluster is split, and an empty or
/// redundant one takes the new half.
/// </summary>
internal static class StreamSplitMerge
{
    // A split must gain this multiple of the log-likelihood that its merge loses, so that distinct groups stay apart...
    private const double GainOverLoss = 4;

    // ...and this much per parameter and per row, which neither sampling noise nor mild misspecification gives.
    private const double GainPerParameter = 3;
    private const double GainPerRow = 0.02;

    // A cluster that has jumped to another group would stay stretched toward the old one for ten half-lives or more. So one that
    // gains this much log-likelihood per row from a refit to its recent rows takes its statistics from them alone.
    private const double StaleGainPerRow = 0.15;

    public static double RowsPerReview(MixtureModel model, double halfLife) =>
        Math.Max(halfLife / 2, Race.RowsForStableEstimates(model));

    /// <summary>Applies the best split-and-merge move, or else refits stale clusters, in the model and its history.</summary>
    /// <remarks><c>before</c> is the model before these rows. It decides which half of a split keeps the index.
    /// <c>groups</c> has each component's cluster, if any are grouped, and is changed in place.</remarks>
    /// <returns>Whether any cluster was moved or refitted.</returns>
    public static bool Review(
        MixtureModel model, Statistics history, int[] groups, MixtureModel before, RowRange rows, Random random, Workers workers)
    {
        var finder = new MoveFinder(new Candidate(new EStep(model), history), rows, workers) { RefitsTargets = true };
        double unit = Calibration.MeanWeight(rows), beyondChance = GainPerParameter * (model.OwnParameters + 3) * unit;
        double leastGain = beyondChance + (GainPerRow * rows.Count * unit);
        Move? move = model.Count == 1
            ? null
            : finder.Find(random, workers).Find(one => one.Gain > leastGain + (GainOverLoss * Math.Max(0, one.Loss)));
        if (move is not null)
        {
            (move with { Halves = OldHalfLast(move, before, model) }).Apply(history);

            // A cluster's only component takes its id along. One of several joins the cluster that it now lies in.
            if (groups.Count(group => group == groups[move.Freed]) > 1)
            {
                groups[move.Freed] = groups[move.Target];
            }
        }

        bool changed = move is not null;
        for (int k = 0; k < model.Count && move is null; k++)
        {
            if (finder.Refit(k, workers) is var (fresh, gain) && gain > beyondChance + (StaleGainPerRow * fresh.TotalMass))
            {
                fresh[0].CopyTo(history[k]);
                changed = true;
            }
        }

        model.Maximize(history, workers, leastMass: 2 * model.MinimumObservations * history.MassPerObservation);
        return changed;
    }

    // The last half keeps the cluster's index. It is the one that wins more of 200 draws from the earlier cluster.
    private static Statistics OldHalfLast(Move move, MixtureModel before, MixtureModel model)
    {
        MixtureModel halves = model.Select([move.Target, move.Target]), earlier = before.Select([move.Target]);
        halves.Maximize(move.Halves);
        double[] row = new double[model.Width], scores = new double[2], fit = new double[2];
        Random random = Draw.Generator(0);
        for (int draw = 0; draw < 200; draw++)
        {
            earlier.Sample(0, random, row);
            halves.Score(new Row(row), scores);
            fit[scores[1] > scores[0] ? 1 : 0]++;
        }

        return move.Halves.Select(fit[1] >= fit[0] ? [0, 1] : [1, 0]);
    }
}
