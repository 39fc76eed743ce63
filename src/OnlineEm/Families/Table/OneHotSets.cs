namespace OnlineEm.Families.Table;

/// <summary>
/// Finds the indicator columns that together stand for one category. They depend on each other so strongly that, taken as
/// independent, they would decide the clusters by themselves.
/// </summary>
internal static class OneHotSets
{
    private const int MostColumns = 2000;
    private const int LeastPrefix = 3;

    /// <summary>
    /// Sets of which exactly one is on in every row. Where the names begin alike, at most one will do: the first is often
    /// dropped.
    /// </summary>
    public static List<ColumnSurvey[]> Find(ColumnSurvey[] columns, string[] names)
    {
        List<Flag> left =
        [
            .. columns.Where(one => one is { IsCategory: true, Distinct: 2, Sorted: [0, .., 1] }).Take(MostColumns)
                .Select(column => new Flag(column)),
        ];
        string Stem(Flag flag) => StemOf(names.ElementAtOrDefault(flag.Column.Index) ?? "");
        List<Flag[]> sets =
        [
            .. left.GroupBy(Stem).Where(group => group.Key.Length >= LeastPrefix).Select(group => group.ToArray())
                .Where(alike => alike.Length > 1 && Exclusive(alike).Length == alike.Length && ExpectedOverlap(alike) >= 5),
        ];
        left = [.. left.Except(sets.SelectMany(set => set)).OrderByDescending(flag => flag.On)];
        while (left.Count >= 3)
        {
            Interruption.Check();
            Flag[] set = Exclusive(left);
            bool isPartition = set.Length >= 3 && set.Sum(flag => flag.On) >= set.Min(flag => flag.Column.Sorted.Length);
            sets.AddRange(isPartition ? [set] : []);
            Array.ForEach(isPartition ? set : [left[0]], flag => left.Remove(flag));
        }

        return sets.ConvertAll(set => Array.ConvertAll(set, flag => flag.Column));
    }

    // The rows in which two would be on, if the columns were independent.
    private static double ExpectedOverlap(Flag[] set) =>
        (Math.Pow(set.Sum(flag => flag.On), 2) - set.Sum(flag => flag.On * flag.On)) / (2 * set[0].Column.Values.Length);

    // A name without its last part: region_north and region2 both give region.
    private static string StemOf(string name) =>
        name.LastIndexOfAny(['_', '.', '=', ':', ' ']) is > 0 and int cut
            ? name[..cut]
            : name.TrimEnd("0123456789".ToCharArray());

    /// <summary>The first column, and each later one that is never on together with those taken so far.</summary>
    private static Flag[] Exclusive(IReadOnlyList<Flag> flags)
    {
        (ulong[] taken, var set) = (new ulong[flags[0].Rows.Length], new List<Flag>());
        foreach (Flag flag in flags.Where(flag => !flag.Overlaps(taken)))
        {
            set.Add(flag);
            taken = [.. taken.Zip(flag.Rows, (before, own) => before | own)];
        }

        return [.. set];
    }

    /// <summary>A 0/1 column, with a bit for each row in which it is on.</summary>
    private sealed class Flag
    {
        public Flag(ColumnSurvey column)
        {
            (Column, On, Rows) = (column, column.Sorted.Sum(), new ulong[(column.Values.Length + 63) / 64]);
            for (int i = 0; i < column.Values.Length; i++)
            {
                Rows[i / 64] |= column.Values[i] == 1 ? 1UL << (i % 64) : 0;
            }
        }

        public ColumnSurvey Column { get; }

        public double On { get; }

        public ulong[] Rows { get; }

        public bool Overlaps(ulong[] others)
        {
            int word = 0;
            while (word < others.Length && (Rows[word] & others[word]) == 0)
            {
                word++;
            }

            return word < others.Length;
        }
    }
}
