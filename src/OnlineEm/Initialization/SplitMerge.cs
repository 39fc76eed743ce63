using OnlineEm.Families;
using OnlineEm.Kernels;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>
/// Leaves an optimum in which two components share one group while a third covers two. EM cannot, since a component would
/// have to cross empty space. A move merges the pair and splits the third, so it also gives a starved or collapsed
/// component a new place.
/// </summary>
internal sealed class SplitMerge
{
    private const int BatchesExamined = 6;
    private const int SplitPasses = 8;
    private const int MostProposals = 3;
    private const int StepsPerRound = 6;

    // Once the other components have adapted, a merge costs less than it first seems to.
    private const double LeastPromise = 0.5;

    // In total log-likelihood. A smaller gain is the same optimum, reached by another way.
    private const double LeastGain = 0.05;

    private readonly Candidate _incumbent;
    private readonly Components _model;
    private readonly RowRange _rows;
    private readonly List<int>[] _members;
    private readonly Dictionary<int, double>[] _overlaps;

    private SplitMerge(Candidate incumbent, RowRange rows, Tile tile)
    {
        (_incumbent, _model, _rows) = (incumbent, incumbent.Model, rows);
        _members = [.. Enumerable.Range(0, _model.Count).Select(_ => new List<int>())];
        _overlaps = [.. Enumerable.Range(0, _model.Count).Select(_ => new Dictionary<int, double>())];
        for (int first = 0; first < rows.Count; first += tile.Count)
        {
            _model.ComputePosteriors(tile, rows.Take(first, Tile.Capacity(_model.Width)));
            NoteOwners(tile);
        }
    }

    /// <summary>Races the most promising moves against the model, for as long as one of them wins.</summary>
    public static Candidate Improve(Candidate best, Race race, TrainingRun run)
    {
        int repairs = 0;
        for (int round = 0; round < 4 + (best.Model.Count / 2) && best.Model.Count > 1; round++)
        {
            var moves = new SplitMerge(best, race.NextRows(BatchesExamined), run.Workers.Tile);
            Candidate winner = race.Winner([best, .. moves.Propose(run)], StepsPerRound);
            if (winner.Flaws >= best.Flaws && !(winner.Merit > best.Merit + (LeastGain / run.Data.Sample.Count)))
            {
                break;
            }

            repairs += best.Flaws - winner.Flaws;
            best = winner;
        }

        if (repairs > 0)
        {
            run.Warn(
                MixtureWarningKind.RepairedCluster,
                $"Starved or collapsed clusters were merged into their neighbours and started again elsewhere: {repairs} in all.");
        }

        return best;
    }

    /// <summary>Gives each row to its most probable component, and notes how much it shares with the runner-up.</summary>
    private void NoteOwners(Tile tile)
    {
        Columns posteriors = tile.Scores;
        ReadOnlySpan<double> cells = posteriors.Values;
        for (int i = 0; i < tile.Count; i++)
        {
            int best = 0, second = 0;
            double highest = -1, next = -1;
            for (int k = 0; k < posteriors.Width; k++)
            {
                double posterior = cells[(k * posteriors.Stride) + i];
                if (posterior > next)
                {
                    (best, highest, second, next) = posterior > highest ? (k, posterior, best, highest) : (best, highest, k, posterior);
                }
            }

            _members[best].Add(tile.Rows.IndexAt(i));
            _overlaps[best][second] = _overlaps[best].GetValueOrDefault(second) + (next * tile.Weights[i]);
        }
    }

    private Candidate[] Propose(TrainingRun run)
    {
        int count = _model.Count;
        int[] seeds = [.. Enumerable.Range(0, count).Select(_ => run.Random.Next())];
        var merges = new Merge[count];
        var splits = new Split?[count];
        run.Workers.ForEach(count, (k, workers) =>
        {
            merges[k] = TryMerge(k, workers);
            splits[k] = TrySplit(k, Draw.Generator(seeds[k]), workers);
        });

        // The best merge is paired with the best split, the second with the second, and so on.
        var taken = new HashSet<int>();
        var moves = new List<(Merge Merge, Split Split)>();
        Split[] bestSplits = [.. splits.OfType<Split>().OrderByDescending(split => split.Gain)];
        foreach (Merge merge in merges.OrderBy(merge => !merge.IsRepair).ThenBy(merge => merge.Loss))
        {
            // Only a repair may split the component that it merges into: any other such move would undo itself.
            Split? split = Array.Find(bestSplits, split =>
                !taken.Contains(split.Target) && split.Target != merge.Freed && (split.Target != merge.Into || merge.IsRepair));
            if (split is not null && !taken.Contains(merge.Freed) && !taken.Contains(merge.Into))
            {
                moves.Add((merge, split));
                taken.UnionWith([merge.Freed, merge.Into, split.Target]);
            }
        }

        // Moves that pay on their own rows by more than chance are tried together. The best few are also tried alone.
        (Merge, Split)[] sure = [.. moves.Where(move => move.Merge.IsRepair || move.Split.Gain > move.Merge.Loss + _model.OwnParameters)];
        IEnumerable<(Merge, Split)[]> alone = moves
            .Where(move => move.Merge.IsRepair || move.Split.Gain > LeastPromise * move.Merge.Loss)
            .Select(move => new[] { move });
        return [.. (sure.Length > 1 ? alone.Prepend(sure) : alone).Take(MostProposals).Select(Apply)];
    }

    /// <summary>Merges a component into the one that it overlaps most, and measures the loss on their rows.</summary>
    private Merge TryMerge(int freed, Workers workers)
    {
        int into = _overlaps[freed].Count > 0 ? _overlaps[freed].MaxBy(overlap => overlap.Value).Key : (freed + 1) % _model.Count;
        RowRange rows = RowsOf([.. _members[freed], .. _members[into]]);
        Statistics merged = _incumbent.Statistics.Select([into]);
        merged.Add(0, _incumbent.Statistics.Masses[freed], _incumbent.Statistics[freed]);
        Components one = _model.Select([into]);
        one.Maximize(merged);
        double loss = LogLikelihood(_model.Select([freed, into]), rows, workers) - LogLikelihood(one, rows, workers);
        return new Merge(freed, into, loss, _incumbent.IsFlawed(freed));
    }

    /// <summary>Fits two components to the rows of one, and measures the gain on those rows.</summary>
    private Split? TrySplit(int target, Random random, Workers workers)
    {
        RowRange rows = RowsOf([.. _members[target]]);
        if (rows.Count < 2 * (_model.LeastObservations + 1))
        {
            return null;
        }

        // A small group hidden in the component looks like outliers, so they are left out only if they capture a half.
        foreach (StartKind kind in (StartKind[])[StartKind.UntrimmedKMeans, StartKind.KMeans])
        {
            Candidate halves = Starts.Create(_model.Select([target, target]), kind, rows, random, workers);
            halves.Climb(rows, SplitPasses, workers);
            if (halves.Flaws == 0)
            {
                double gain = halves.Statistics.LogLikelihood - LogLikelihood(_model.Select([target]), rows, workers);
                return new Split(target, halves.Statistics, gain);
            }
        }

        return null;
    }

    private Candidate Apply((Merge Merge, Split Split)[] moves)
    {
        Statistics statistics = _incumbent.Statistics.Clone();
        foreach ((Merge merge, Split split) in moves)
        {
            statistics.Add(merge.Into, statistics.Masses[merge.Freed], statistics[merge.Freed]);
            double scale = statistics.Masses[split.Target] / split.Halves.TotalMass;
            statistics.Masses[merge.Freed] = statistics.Masses[split.Target] = 0;
            statistics.Add(merge.Freed, scale * split.Halves.Masses[0], split.Halves[0]);
            statistics.Add(split.Target, scale * split.Halves.Masses[1], split.Halves[1]);
        }

        Components model = _model.Clone();
        model.Maximize(statistics);
        return new Candidate(new EStep(model), statistics);
    }

    private RowRange RowsOf(int[] indices) => new(_rows.Block, indices, 0, indices.Length);

    private static double LogLikelihood(Components model, RowRange rows, Workers workers)
    {
        var step = new EStep(model);
        step.Run(rows, workers);
        return step.Totals.LogLikelihood;
    }

    private sealed record Merge(int Freed, int Into, double Loss, bool IsRepair);

    private sealed record Split(int Target, Statistics Halves, double Gain);
}
