using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Streams;

/// <summary>
/// Gives a new group a cluster. EM alone would stretch the nearest cluster over it, while one whose group has gone sits idle. So
/// now and then, on the recent rows, the stretched one is split and a dead or redundant one takes the new half.
/// </summary>
internal static class Revival
{
    // A move must gain this many times what it loses, so that two distinct groups are never merged lightly...
    private const double GainOverLoss = 4;

    // ...and this much per parameter and per row, which neither chance nor a slightly odd shape gives.
    private const double GainPerParameter = 3;
    private const double GainPerRow = 0.02;

    // A cluster that has jumped to another group would stay stretched toward the old one for ten half-lives or more. So one that
    // fits its own recent rows this much worse than it could takes its shape from them alone.
    private const double StaleGainPerRow = 0.15;

    public static double RowsPerReview(MixtureModel model, double halfLife) => Math.Max(halfLife / 2, Race.SteadyRows(model));

    /// <summary>
    /// Makes the best move if any is worth it, or else renews the stale clusters, in the model and its history.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="history">Its statistics.</param>
    /// <param name="before">The model before these rows, which tells the old half of a split from the new.</param>
    /// <param name="rows">The rows since then.</param>
    /// <param name="random">For the splits.</param>
    /// <param name="workers">The threads to use.</param>
    /// <returns>Whether any cluster took a new place or shape.</returns>
    public static bool Review(
        MixtureModel model,
        Statistics history,
        MixtureModel before,
        RowRange rows,
        Random random,
        Workers workers
    )
    {
        var finder = new MoveFinder(new Candidate(new EStep(model), history), rows, workers) { RefitsTargets = true };
        double unit = Calibration.MeanWeight(rows),
            beyondChance = GainPerParameter * (model.OwnParameters + 3) * unit;
        Move? move =
            model.Count == 1
                ? null
                : finder
                    .Find(random, workers)
                    .Find(one =>
                        one.Gain > beyondChance + (GainPerRow * rows.Count * unit) + (GainOverLoss * Math.Max(0, one.Loss))
                    );
        if (move is not null)
        {
            (move with { Halves = OldHalfLast(move, before, model) }).Apply(history);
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

    // The last half keeps the cluster's id. It is the one that claims more of the rows which the earlier cluster would give.
    private static Statistics OldHalfLast(Move move, MixtureModel before, MixtureModel model)
    {
        MixtureModel halves = model.Select([move.Target, move.Target]),
            earlier = before.Select([move.Target]);
        halves.Maximize(move.Halves);
        double[] row = new double[model.Width],
            scores = new double[2],
            fit = new double[2];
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
