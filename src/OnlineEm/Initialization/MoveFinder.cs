using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>Tries merging and splitting each component on its own rows, and pairs cheap merges with the best splits.</summary>
internal sealed class MoveFinder
{
    private const int SplitPasses = 6;

    private readonly Candidate _incumbent;
    private readonly MixtureModel _model;
    private readonly RowRange _rows;
    private readonly List<int>[] _members;
    private readonly Dictionary<int, double>[] _overlaps;
    private Split[]? _splits;
    private Merge[]? _merges;

    public MoveFinder(Candidate incumbent, RowRange rows, Workers workers)
    {
        (_incumbent, _model, _rows) = (incumbent, incumbent.Model, rows);
        (_members, _overlaps) = (new List<int>[_model.Count], new Dictionary<int, double>[_model.Count]);
        for (int k = 0; k < _model.Count; k++)
        {
            (_members[k], _overlaps[k]) = ([], []);
        }

        // Beside a collapsed component, the others' posteriors would all underflow in single precision.
        var shortcuts =
            new Shortcuts(workers.UsesSingles && !_model.IsCollapsed.Contains(true) && _model.PrepareSingles(workers));
        int tileRows = _model.TileRows(_model.Count, shortcuts.UsesSingles);
        double[] ranks = new double[3 * rows.Count];
        workers.ForEach((rows.Count + tileRows - 1) / tileRows, (index, worker) =>
        {
            _model.ComputePosteriors(worker.Tile, rows.Take(index * tileRows, tileRows), shortcuts);
            Columns<double> own = worker.Tile.Rank();
            for (int column = 0; column < own.Width; column++)
            {
                own[column][..worker.Tile.Count].CopyTo(ranks.AsSpan((column * rows.Count) + (index * tileRows)));
            }
        });
        AssignRows(ranks);
    }

    public RowRange Rows => _rows;

    /// <summary>Whether a split is compared with one component refitted to the rows, so that drift is not a gain.</summary>
    public bool RefitsTargets { get; init; }

    /// <summary>Moves that share no component, the most promising first.</summary>
    public List<Move> Find(Random random, Workers workers)
    {
        var taken = new HashSet<int>();
        var moves = new List<Move>();
        (Split[] bestSplits, int firstFree) = (Splits(random, workers), 0);
        foreach (Merge merge in Merges(workers))
        {
            while (firstFree < bestSplits.Length && taken.Contains(bestSplits[firstFree].Target))
            {
                firstFree++;
            }

            // Only a repair may split the component that it merges into: any other such move would undo itself.
            Split? split = bestSplits.Skip(firstFree).FirstOrDefault(split =>
                !taken.Contains(split.Target) && split.Target != merge.Freed && (split.Target != merge.Into || merge.IsRepair));
            if (split is not null && !taken.Contains(merge.Freed) && !taken.Contains(merge.Into))
            {
                moves.Add(new Move(merge.Freed, merge.Into, merge.Loss, merge.IsRepair, split.Target, split.Halves, split.Gain));
                taken.UnionWith([merge.Freed, merge.Into, split.Target]);
            }
        }

        return moves;
    }

    /// <summary>Starts with one more component, from the best few splits.</summary>
    public Candidate[] Grow(int most, Random random, Workers workers) => [.. Splits(random, workers).Take(most).Select(split =>
    {
        int[] components = [.. Enumerable.Range(0, _model.Count), split.Target];
        Statistics statistics = _incumbent.Statistics.Select(components);
        Move.Split(statistics, split.Target, _model.Count, split.Halves);
        return Candidate.From(_model.Select(components), statistics);
    })];

    /// <summary>Starts with one component fewer, from the cheapest few merges.</summary>
    public Candidate[] Shrink(int most, Workers workers) => _model.Count == 1 ? [] :
    [
        .. Merges(workers).DistinctBy(merge => (Math.Min(merge.Freed, merge.Into), Math.Max(merge.Freed, merge.Into))).Take(most)
            .Select(merge =>
            {
                Statistics statistics = _incumbent.Statistics.Clone();
                statistics.Add(merge.Into, statistics.Masses[merge.Freed], statistics[merge.Freed]);
                int[] kept = [.. Enumerable.Range(0, _model.Count).Where(k => k != merge.Freed)];
                return Candidate.From(_model.Select(kept), statistics.Select(kept));
            }),
    ];

    /// <summary>A component refitted to its own rows alone, with the log-likelihood that this gains on them.</summary>
    /// <remarks>Null if they are too few.</remarks>
    public (Statistics Statistics, double Gain)? Refit(int component, Workers workers)
    {
        RowRange rows = RowsOf([.. _members[component]]);
        bool hasEnough = rows.Count >= 4 * _model.MinimumObservations;
        return hasEnough && FitOne(component, rows, workers) is { DegenerateComponents: 0 } fresh
            ? (fresh.Statistics, fresh.Statistics.LogLikelihood - LogLikelihood(_model.Select([component]), rows, workers))
            : null;
    }

    private Split[] Splits(Random random, Workers workers)
    {
        if (_splits is null)
        {
            int[] seeds = [.. Enumerable.Range(0, _model.Count).Select(_ => random.Next())];
            var splits = new Split?[_model.Count];
            workers.ForEach(splits.Length, (k, worker) => splits[k] = TrySplit(k, Draw.Generator(seeds[k]), worker));
            _splits = [.. splits.OfType<Split>().OrderByDescending(split => split.Gain)];
        }

        return _splits;
    }

    private Merge[] Merges(Workers workers)
    {
        if (_merges is null)
        {
            var merges = new Merge[_model.Count];
            workers.ForEach(merges.Length, (k, worker) => merges[k] = TryMerge(k, worker));
            _merges = [.. merges.OrderBy(merge => !merge.IsRepair).ThenBy(merge => merge.Loss)];
        }

        return _merges;
    }

    private Candidate FitOne(int component, RowRange rows, Workers workers)
    {
        Candidate one = new Partition(new int[rows.Count]).Fit(_model.Select([component]), rows, workers);
        one.RunBatchEm(rows, SplitPasses, workers);
        return one;
    }

    /// <summary>Gives each row to its most probable component, and notes how much it shares with the runner-up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AssignRows(double[] ranks)
    {
        for (int i = 0, count = _rows.Count; i < count; i++)
        {
            (int best, int second) = ((int)ranks[i], (int)ranks[count + i]);
            _members[best].Add(_rows.IndexAt(i));
            CollectionsMarshal.GetValueRefOrAddDefault(_overlaps[best], second, out _) +=
                ranks[(2 * count) + i] * _rows.WeightAt(i);
        }
    }

    /// <summary>Merges a component into the one that it overlaps most, and measures the loss on their rows.</summary>
    private Merge TryMerge(int freed, Workers workers)
    {
        int into = _overlaps[freed].Count > 0 ? _overlaps[freed].MaxBy(overlap => overlap.Value).Key : (freed + 1) % _model.Count;
        RowRange rows = RowsOf([.. _members[freed], .. _members[into]]);
        Statistics merged = _incumbent.Statistics.Select([into]);
        merged.Add(0, _incumbent.Statistics.Masses[freed], _incumbent.Statistics[freed]);
        MixtureModel one = _model.Select([into]);
        one.Maximize(merged);
        double loss = LogLikelihood(_model.Select([freed, into]), rows, workers) - LogLikelihood(one, rows, workers);
        return new Merge(freed, into, loss, _incumbent.IsDegenerate(freed) || _members[freed].Count == 0);
    }

    /// <summary>Fits two components to the rows of one, and measures the gain on those rows.</summary>
    private Split? TrySplit(int target, Random random, Workers workers)
    {
        RowRange rows = RowsOf([.. _members[target]]);
        if (rows.Count < 2 * (_model.MinimumObservations + 1))
        {
            return null;
        }

        // A small group inside the component looks like outliers, so they are trimmed only if the untrimmed split is degenerate.
        foreach (StartKind kind in (StartKind[])[StartKind.UntrimmedKMeans, StartKind.KMeans])
        {
            Candidate halves = Starts.Create(_model.Select([target, target]), kind, rows, random, workers);
            halves.RunBatchEm(rows, SplitPasses, workers);
            if (halves.DegenerateComponents == 0)
            {
                MixtureModel whole = RefitsTargets ? FitOne(target, rows, workers).Model : _model.Select([target]);
                double gain = halves.Statistics.LogLikelihood - LogLikelihood(whole, rows, workers);
                return new Split(target, halves.Statistics, gain);
            }
        }

        return null;
    }

    private RowRange RowsOf(int[] indices) => new(_rows.Block, indices, 0, indices.Length);

    private static double LogLikelihood(MixtureModel model, RowRange rows, Workers workers) =>
        EStep.Of(model, rows, workers).LogLikelihood;

    private sealed record Merge(int Freed, int Into, double Loss, bool IsRepair);

    private sealed record Split(int Target, Statistics Halves, double Gain);
}
