using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>
/// Finds the encoding and the shape with the lowest BIC for each number of components. Each number is a race, whose winner then
/// starts the other shapes and encodings, and the numbers next to it. As the <see cref="Budget"/> runs out, the races shrink.
/// </summary>
internal sealed class TableSearch
{
    // The search goes on until so many further components have each added less than this share to the gain so far.
    private const int Patience = 3;
    private const double LeastGain = 0.02;
    private const double LeastProbeGain = 0.1;

    // Up to so many components, every encoding gets fresh starts. The choice among them is settled by then.
    private const int OpenComponents = 4;
    private const int MostSplits = 4;
    private const int MostRemovals = 10;
    private const int MostVariations = 3;

    // The splits or removals of a number of components once the budget is low.
    private const int FewTrials = 2;

    // A small table has many local optima, and its starts are cheap, so it gets twice as many.
    private const int FewCells = 10_000;

    // A larger number of components, if asked for, is not built up one at a time.
    private const int MostBuiltUp = 20;

    // More components than this get few starts from k-means, which then costs more than the race.
    private const int MostRaced = 200;

    private static readonly StartKind[] FreshStarts = [StartKind.KMeans, StartKind.RescaledKMeans, StartKind.WhitenedKMeans];

    private readonly TableSample _sample;
    private readonly NumericModels _models;
    private readonly Workers _workers;
    private readonly TrialRace _race;
    private readonly Random _random;
    private readonly EncodedSample[] _encodings;
    private readonly SortedDictionary<int, Trial> _best = [];
    private readonly List<Trial> _finalists = [];

    public TableSearch(TableSample sample, TableFamily family, Random random, Workers workers)
    {
        (_sample, _models, _random, _workers) = (sample, new NumericModels(family), random, workers);
        _race = new TrialRace(workers);
        Warp?[][] warps = [sample.FitWarps(null, workers), sample.FitWarps(new int[sample.Count], workers)];
        _encodings = [.. (from few in (bool[])[false, true] from set in warps select sample.Encode(set, few)).Distinct()];
    }

    /// <summary>The best trial for each number of components tried, in rising order.</summary>
    public Trial[] Winners => [.. _best.Values];

    /// <summary>The trial with the lowest BIC of all.</summary>
    public Trial Densest => _best.Values.MinBy(one => one.Bic)!;

    /// <summary>The trials that ran to the end of a race and lost, the best first.</summary>
    public IEnumerable<Trial> RunnersUp(int count) =>
        _finalists.Where(one => one.Components == count && one != _best[count]).OrderBy(one => one.Bic);

    public IReadOnlyList<EncodedSample> Encodings => _encodings;

    /// <summary>The number of trials so far.</summary>
    public int Started => _race.Started;

    /// <summary>Whether the budget ended the search while more components still paid.</summary>
    public bool IsCutShort { get; private set; }

    public Budget Budget => _race.Budget;

    // Groups may lie along the strongest principal components or be hidden by them, so those are tried both ways.
    private StartKind[] QuickStarts =>
        _sample.FirstComponent is null ? [StartKind.KMeans] : [StartKind.KMeans, StartKind.WhitenedKMeans];

    /// <summary>Tries from one component to <c>fewest</c>, and on for as long as that pays, up to <c>most</c>.</summary>
    public void Run(int fewest, int most, bool probes)
    {
        Climb(fewest > MostBuiltUp ? fewest : 1, fewest, most);

        // Many groups in a regular pattern gain little until nearly all have a component, so far larger numbers are probed.
        int reached = _best.Keys.Max();
        Trial? probe = ((int[])[2, 4, 8]).Select(factor => Math.Min(factor * reached, most)).Distinct()
            .Where(count => probes && count > reached && !Budget.IsSpent)
            .Select(count => Race(Fresh(count, Densest))).MinBy(one => one!.Bic);
        if (probe is not null && Gains(probe, LeastProbeGain))
        {
            Keep(Vary(probe));
            Climb(probe.Components + 1, probe.Components, most);
        }

        for (int count = _best.Keys.Max() - 1; count >= Math.Max(2, fewest) && !Budget.IsSpent; count--)
        {
            if (_best.GetValueOrDefault(count + 1) is { } larger && (count <= reached || count + Patience >= Densest.Components))
            {
                var lightest = Enumerable.Range(0, count + 1).OrderBy(k => larger.Model.Weights[k])
                    .Take(Budget.IsLow ? FewTrials : MostRemovals);
                bool isBetter = Keep(Race(lightest.Select(k => (Func<Workers, Trial>)(_ => larger.Without(k)))));
                Keep(isBetter && count <= MostBuiltUp && !Budget.IsLow ? Vary(_best[count]) : null);
            }
        }
    }

    /// <summary>A further race, among the trials that a condition admits.</summary>
    public Trial? BestOf(int count, Func<Trial, Workers, bool> admits) =>
        Race([.. Fresh(count, _best.GetValueOrDefault(count - 1)), .. Variants(_best[count])], admits) is { } winner
            ? Vary(winner, admits)
            : null;

    // A new shape may favour another encoding, and the reverse, so the variants of a variant are tried too.
    private Trial Vary(Trial trial, Func<Trial, Workers, bool>? admits = null)
    {
        for (int round = 0; round < (Budget.IsLow ? 1 : MostVariations); round++)
        {
            if (Race(Variants(trial), admits) is not { } variant || variant.Bic > trial.Bic - TrialRace.Negligible)
            {
                break;
            }

            trial = variant;
        }

        return trial;
    }

    private void Climb(int first, int least, int most)
    {
        for (int count = first, lastGain = least; count <= Math.Min(most, lastGain + Patience); count++)
        {
            if (Budget.IsSpent && count > least)
            {
                IsCutShort |= count == lastGain + 1;
                return;
            }

            count = Budget.IsSpent ? least : count;
            Trial winner = Race([.. Fresh(count, _best.GetValueOrDefault(count - 1)), .. Splits(count)])!;
            winner = !Budget.IsLow || count == least ? Vary(winner) : winner;
            lastGain = count > least && Gains(winner, LeastGain) ? count : lastGain;
            Keep(winner);
        }
    }

    // Whether a trial adds at least this share to the gain in BIC so far.
    private bool Gains(Trial trial, double share) => Densest.Bic - trial.Bic > share * (Winners[0].Bic - Densest.Bic);

    private bool Keep(Trial? trial)
    {
        bool isBetter =
            trial is not null && !(_best.GetValueOrDefault(trial.Components)?.Bic <= trial.Bic + TrialRace.Negligible);
        if (isBetter)
        {
            _best[trial!.Components] = trial;
        }

        return isBetter;
    }

    private Trial? Race(IEnumerable<Func<Workers, Trial>> entrants, Func<Trial, Workers, bool>? admits = null)
    {
        Trial[] trials = _race.Run(entrants, admits);
        _finalists.AddRange(trials);
        return trials.FirstOrDefault();
    }

    /// <summary>Starts from k-means, for the pilot shapes and for that of an earlier winner.</summary>
    private IEnumerable<Func<Workers, Trial>> Fresh(int count, Trial? last)
    {
        EncodedSample[] samples =
            last is null ? _encodings : count <= OpenComponents ? [.. _encodings.Union([last.Sample])] : [last.Sample];
        StartKind[] kinds = count == 1 ? [StartKind.KMeans]
            : count > MostRaced || Budget.IsLow ? QuickStarts
            : _sample.Count * _sample.Used.Length <= FewCells ? [.. FreshStarts, .. FreshStarts]
            : FreshStarts;
        (EncodedSample Sample, StartKind Kind, int Seed)[] jobs =
            [.. from sample in samples from kind in kinds select (sample, kind, _random.Next())];
        int[][] partitions = new int[jobs.Length][];
        _workers.ForEach(jobs.Length, (i, _) =>
            partitions[i] = Divide(jobs[i].Sample, jobs[i].Sample.Rows, count, jobs[i].Kind, jobs[i].Seed));
        return
            from job in jobs.Zip(partitions, (job, labels) => (job.Sample, Labels: labels))
            let models = _models.Pilots(job.Sample.Encoding.Numbers).Union(job.Sample == last?.Sample ? [last.Family] : [])
            from family in NumericModels.Affordable([.. models], job.Sample, count)
            select Entrant(job.Sample, family, count, job.Labels);
    }

    /// <summary>Starts from the winner with one component fewer: a component is split, or the noise becomes one.</summary>
    private IEnumerable<Func<Workers, Trial>> Splits(int count)
    {
        if (_best.GetValueOrDefault(count - 1) is not { } last)
        {
            yield break;
        }

        (int[] labels, int splits) = (last.Assign(_workers), Budget.IsLow ? FewTrials : MostSplits);
        IEnumerable<int[]> parts = Enumerable.Range(0, labels.Length).GroupBy(i => labels[i]).Select(part => part.ToArray());
        foreach (int[] part in parts.OrderBy(part => -Math.Log(_random.NextDouble()) / part.Length).Take(splits))
        {
            int seed = _random.Next();
            yield return workers =>
            {
                RowRange rows = last.Sample.Rows with { Order = part, Count = part.Length };
                int[] halves = labels[part[0]] < 0
                    ? new int[part.Length]
                    : Divide(last.Sample, rows, 2, QuickStarts[seed % QuickStarts.Length], seed);
                int[] split = [.. labels];
                Array.ForEach([.. part.Where((_, i) => halves[i] == 0)], row => split[row] = count - 1);
                return Trial.Start(last.Sample, last.Family, count, split, workers);
            };
        }
    }

    /// <summary>A winner's partition with each other shape, and in each other encoding, one of them fitted to it.</summary>
    private IEnumerable<Func<Workers, Trial>> Variants(Trial winner)
    {
        int[] labels = winner.Assign(_workers);
        EncodedSample refitted = _sample.Encode(_sample.FitWarps(labels, _workers), winner.Sample.FewValuesAreCategories);
        TableFamily[] Suited(EncodedSample sample) => _models.All(sample.Encoding.Numbers).Contains(winner.Family)
            ? [winner.Family]
            : _models.Pilots(sample.Encoding.Numbers);
        return
            from sample in _encodings.Append(refitted).Append(winner.Sample).Distinct()
            let models = sample == winner.Sample ? _models.All(sample.Encoding.Numbers) : Suited(sample)
            from family in NumericModels.Affordable(models, sample, winner.Components)
            where sample != winner.Sample || family != winner.Family
            select Entrant(sample, family, winner.Components, labels);
    }

    private static Func<Workers, Trial> Entrant(EncodedSample sample, TableFamily family, int count, int[] labels) =>
        workers => Trial.Start(sample, family, count, labels, workers);

    private int[] Divide(EncodedSample sample, RowRange rows, int count, StartKind kind, int seed)
    {
        // Plain k-means takes principal components at their own sizes, and so sees the columns that they stand for.
        rows =
            kind == StartKind.KMeans && _sample.FirstComponent is int first
                ? rows with { Block = sample.Unwhitened(first) }
                : rows;
        MixtureModel blank = Trial.NewModel(sample, _models.All(sample.Encoding.Numbers)[0], count);
        return Starts.Divide(blank, kind, rows, Draw.Generator(seed));
    }
}
