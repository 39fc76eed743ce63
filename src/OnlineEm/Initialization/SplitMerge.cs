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
    private const int BatchesExamined = 4;
    private const int MostProposals = 3;
    private const int StepsPerRound = 6;

    // A move is tried if its gain is this share of its loss, since the loss shrinks once the other components adapt.
    private const double LeastGainOverLoss = 0.5;

    // In total log-likelihood. A smaller gain is the same optimum, reached by another way.
    private const double LeastGain = 0.05;

    // Among many components some move always gains a little. The search ends once a round gains less than so many times a
    // component's parameters, which is what AIC asks of two more components.
    private const int ManyComponents = 32;
    private const double LeastGainAmongMany = 2;

    private const double MostParametersPerRow = 20;

    /// <summary>False if the start is reliable and the model so overfits that any split would seem a gain.</summary>
    public static bool CanImprove(MixtureModel model, TrainingRun run) =>
        model.Only<IPartitioner>() is not { IsReliable: true }
        || model.FreeParameters < MostParametersPerRow * run.Data.Sample.Count;

    /// <summary>Races the most promising moves against the model, for as long as one wins and the budget lasts.</summary>
    public static Candidate Improve(Candidate best, Race race, TrainingRun run)
    {
        (int repairs, bool isWorthwhile) = (0, best.Model.Count > 1);
        if (isWorthwhile)
        {
            race.WarmUp(best);
        }

        for (int round = 0; round < 4 + (best.Model.Count / 2) && isWorthwhile && race.HasBudget; round++)
        {
            List<Move> moves = race.FindMoves(best, BatchesExamined);
            Candidate winner = race.Winner([best, .. Propose(best, moves)], StepsPerRound);
            double target = best.PredictiveLogLikelihood + (LeastGain / run.Data.Sample.Count);
            if (winner.DegenerateComponents >= best.DegenerateComponents && !(winner.PredictiveLogLikelihood > target))
            {
                break;
            }

            double gain = (winner.PredictiveLogLikelihood - best.PredictiveLogLikelihood) * run.Data.Sample.Count;
            isWorthwhile = best.Model.Count < ManyComponents || winner.DegenerateComponents < best.DegenerateComponents
                || gain > LeastGainAmongMany * best.Model.OwnParameters;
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
        Move[] worth = [.. moves.Where(move => move.IsRepair || move.Gain > LeastGainOverLoss * move.Loss)];
        IEnumerable<Move[]> alone = worth.Select(move => new[] { move });

        // Among many components, moves seldom interfere, and one at a time would take a round for each.
        int many = worth.Length / 2;
        IEnumerable<Move[]> sets = incumbent.Model.Count >= ManyComponents && many > 1
            ? ((int[])[many, (many + 3) / 4]).Select(count => Math.Max(count, sure.Length)).Distinct()
                .Select(count => worth[..count])
            : alone;
        sets = sure.Length > 1 ? sets.Where(set => !set.SequenceEqual(sure)).Prepend(sure) : sets;
        foreach (Move[] together in sets.Take(MostProposals))
        {
            Statistics statistics = incumbent.Statistics.Clone();
            Array.ForEach(together, move => move.Apply(statistics));
            Candidate proposal = Candidate.From(incumbent.Model.Clone(), statistics);
            proposal.Neighbourhoods =
                incumbent.Neighbourhoods?.Renewing(together.SelectMany(move => (int[])[move.Freed, move.Target]));
            yield return proposal;
        }
    }
}
