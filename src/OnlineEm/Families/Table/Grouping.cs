using OnlineEm.Model;

namespace OnlineEm.Families.Table;

/// <summary>One way to make clusters of a trial's components.</summary>
/// <param name="Trial">The model.</param>
/// <param name="Groups">The components of each cluster.</param>
/// <param name="Gap">The least <see cref="Separation"/> between two of the clusters, or 0 if there is one.</param>
internal sealed record Grouping(Trial Trial, int[][] Groups, double Gap)
{
    /// <summary>More components than this are never merged, and each is compared only with its nearest.</summary>
    public const int MostMerged = 64;

    // Cutting one flat-topped group in two gives halves that are √12 apart, a little more in a sample.
    private const double MostWithinGroup = 3.6;

    // Joined components keep the whole gain of their model, so what then separates the clusters must be a void.
    private const double LeastVoid = 5;

    // A component is a few stray rows, and no cluster, if it has less than this number and this share of them.
    private const double StrayRows = 8;
    private const double StrayShare = 0.03;

    // A finer model can stand in for a grouping's own if it puts this share of the rows in the same clusters.
    private const double LeastAgreement = 0.99;

    private const double MostShare = 0.8;

    public int Count => Groups.Length;

    /// <summary>
    /// Whether one cluster has nearly all the rows. Any table has a few outlying ones, so that alone tells little.
    /// </summary>
    public bool IsLopsided => Groups.Any(group => group.Sum(k => Trial.Model.Weights[k]) > MostShare);

    public static Grouping Whole(Trial trial) => new(trial, [[.. Enumerable.Range(0, trial.Components)]], 0);

    /// <summary>Each component is a cluster.</summary>
    public static Grouping Plain(Trial trial, Workers workers) => Of(trial, Singles(trial), new Separation(trial, workers));

    /// <summary>
    /// The groupings worth comparing: the components with only the strays joined and, if they fall into sets of overlapping ones
    /// with voids between the sets, those sets.
    /// </summary>
    public static IEnumerable<Grouping> All(Trial trial, Workers workers)
    {
        if (trial.Components > MostMerged)
        {
            return [Plain(trial, workers)];
        }

        (var separation, int[][] parts) = (new Separation(trial, workers), Singles(trial));
        double stray = Math.Max(1.5, Math.Min(StrayRows, StrayShare * trial.Observations));
        while (parts.Length > 1 && parts.MinBy(separation.Observations) is { } least && separation.Observations(least) < stray)
        {
            parts = Join(parts, least, parts.Except([least]).MinBy(other => separation.Distance(least, other))!);
        }

        Grouping plain = Of(trial, parts, separation);
        while (parts.Length > 1 && Pairs(parts).MinBy(separation.Between) is var pair
            && separation.Between(pair) < Separation.Unimodal)
        {
            parts = Join(parts, pair.A, pair.B);
        }

        Grouping[] levels = [.. Link(trial, parts, separation)];
        bool Tells(Grouping one) => one.Count < plain.Count && one.Gap >= LeastVoid && !one.IsLopsided;
        return [plain, .. levels.Where((level, i) => Tells(level) && (i == 0 || levels[i - 1].Gap <= MostWithinGroup))];
    }

    /// <summary>The same clusters from a finer model, whose components each join the one that has most of their rows.</summary>
    /// <returns>Null if the finer model's components cut across the clusters.</returns>
    public Grouping? RefinedBy(Trial finer, Workers workers)
    {
        (int Component, int Cluster)[] rows =
        [
            .. finer.Assign(workers).Zip(Trial.Assign(workers)).Where(row => row.First >= 0 && row.Second >= 0)
                .Select(row => (row.First, Array.FindIndex(Groups, group => group.Contains(row.Second)))),
        ];
        int[] clusters = [.. Enumerable.Range(0, finer.Components).Select(k => rows.Where(row => row.Component == k)
            .CountBy(row => row.Cluster).DefaultIfEmpty().MaxBy(one => one.Value).Key)];
        int[][] groups = [.. Enumerable.Range(0, finer.Components).GroupBy(k => clusters[k]).Select(group => group.ToArray())];
        return groups.Length == Count && rows.Count(row => clusters[row.Component] == row.Cluster) >= LeastAgreement * rows.Length
            ? new(finer, groups, Gap)
            : null;
    }

    /// <summary>Whether some two clusters lie close, with no valley in the rows between them.</summary>
    public bool HasTouchingClusters(Workers workers)
    {
        if (Count < 2 || Count > MostMerged || Gap > MostWithinGroup)
        {
            return false;
        }

        var separation = new Separation(Trial, workers);
        return Pairs(Groups).Any(pair => separation.Between(pair) < LeastVoid && separation.Touch(pair));
    }

    private static Grouping Of(Trial trial, int[][] parts, Separation separation)
    {
        int[] Nearest(int[] part) => parts.Where(other => other != part).MinBy(other => separation.Distance(part, other))!;
        var pairs = parts.Length > MostMerged ? parts.Select(part => (part, Nearest(part))) : Pairs(parts);
        return new(trial, parts, pairs.Select(pair => GapOf(pair, separation)).DefaultIfEmpty().Min());
    }

    // Sets with no valley between them count as no farther apart than the halves of one group.
    private static double GapOf((int[] A, int[] B) pair, Separation separation) =>
        separation.Between(pair) is var gap && gap > MostWithinGroup && gap < LeastVoid && separation.Touch(pair)
            ? MostWithinGroup
            : gap;

    // Single linkage, so that a long or bent group holds together. Each level has the gap that the next join would close.
    private static IEnumerable<Grouping> Link(Trial trial, int[][] parts, Separation separation)
    {
        int[][] groups = parts;
        double Gap((int[] A, int[] B) pair) => GapOf(pair, separation);
        foreach ((int[] A, int[] B) pair in Pairs(parts).OrderBy(Gap))
        {
            (int[] a, int[] b) = (groups.First(one => one.Contains(pair.A[0])), groups.First(one => one.Contains(pair.B[0])));
            if (a != b)
            {
                yield return new Grouping(trial, groups, Gap(pair));
                groups = Join(groups, a, b);
            }
        }
    }

    private static int[][] Singles(Trial trial) => [.. Enumerable.Range(0, trial.Components).Select(k => (int[])[k])];

    private static IEnumerable<(int[] A, int[] B)> Pairs(int[][] parts) =>
        parts.SelectMany((a, i) => parts.Skip(i + 1).Select(b => (a, b)));

    private static int[][] Join(int[][] parts, int[] a, int[] b) => [.. parts.Except([a, b]), [.. a, .. b]];
}
