using OnlineEm.Model;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>
/// Split-and-merge EM. It escapes a local optimum in which two components share one group while a third covers two, which EM
/// cannot, since a component would have to cross a region of low density. A move merges the pair and splits the third, so it
/// also restarts a degenerate component.
/// </summary>
internal static class SplitMerge
{
    private const int BatchesExamined = 6;
    private const int MostProposals = 3;
    private const int StepsPerRound = 6;

    // A move is tried if its gain is this share of its loss, since the loss shrinks once the other components adapt.
    private const double LeastGainOverLoss = 0.5;

    // In total log-likelihood. A smaller gain is the same optimum, reached by another way.
    private const double LeastGain = 0.05;

    private const double MostParametersPerRow = 20;

    /// <summary>False if the start is reliable and the model so overfits that any split would seem a gain.</summary>
    public static bool CanImprove(MixtureModel model, TrainingRun run) =>
        model.Only<IPartitioner>() is not { IsReliable: true }
        || model.FreeParameters < MostParametersPerRow * run.Data.Sample.Count;

    /// <summary>Races the most promising moves against the model, for as long as one of them wins.</summary>
    public static Candidate Improve(Candidate best, Race race, TrainingRun run)
    {
        int repairs = 0;
        for (int round = 0; round < 4 + (best.Model.Count / 2) && best.Model.Count > 1; round++)
        {
            List<Move> moves = new MoveFinder(best, race.NextRows(BatchesExamined), run.Workers).Find(run.Random, run.Workers);
            Candidate winner = race.Winner([best, .. Propose(best, moves)], StepsPerRound);
            double target = best.PredictiveLogLikelihood + (LeastGain / run.Data.Sample.Count);
            if (winner.DegenerateComponents >= best.DegenerateComponents && !(winner.PredictiveLogLikelihood > target))
            {
                break;
            }

            repairs += best.DegenerateComponents - winner.DegenerateComponents;
            best = winner;
        }

        if (repairs > 0)
        {
            run.Warn(MixtureWarningKind.RepairedCluster,
                "Starved or collapsed clusters were merged into their neighbours and started again elsewhere: "
                    + $"{repairs} in all.");
        }

        return best;
    }

    /// <summary>Moves whose net gain exceeds the AIC penalty of a component are tried together, and the best few alone.</summary>
    public static IEnumerable<Candidate> Propose(Candidate incumbent, List<Move> moves)
    {
        Move[] sure = [.. moves.Where(move => move.IsRepair || move.Gain > move.Loss + incumbent.Model.OwnParameters)];
        IEnumerable<Move[]> alone = moves
            .Where(move => move.IsRepair || move.Gain > LeastGainOverLoss * move.Loss)
            .Select(move => new[] { move });
        foreach (Move[] together in (sure.Length > 1 ? alone.Prepend(sure) : alone).Take(MostProposals))
        {
            Statistics statistics = incumbent.Statistics.Clone();
            Array.ForEach(together, move => move.Apply(statistics));
            yield return Candidate.From(incumbent.Model.Clone(), statistics);
        }
    }
}
