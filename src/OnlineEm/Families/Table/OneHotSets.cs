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
    /// Sets of which exactly one is on in every row. Where the names begin alike, at most one will do: the first is often dropped.
    /// </summary>
    public static List<ColumnSurvey[]> Find(ColumnSurvey[] columns, string[] names)
    {
        List<ColumnSurvey> left =
            [.. columns.Where(one => one is { IsCategory: true, Distinct: 2, Sorted: [0, .., 1] }).Take(MostColumns)];
        string Stem(ColumnSurvey column) => StemOf(names.ElementAtOrDefault(column.Index) ?? "");
        var sets = new List<ColumnSurvey[]>();
        foreach (IGrouping<string, ColumnSurvey> group in left.GroupBy(Stem).Where(group => group.Key.Length >= LeastPrefix))
        {
            ColumnSurvey[] alike = [.. group];
            if (alike.Length > 1 && Exclusive(alike).Length == alike.Length && ExpectedOverlap(alike) >= 5)
            {
                sets.Add(alike);
            }
        }

        left.RemoveAll(column => sets.Exists(set => set.Contains(column)));
        left = [.. left.OrderByDescending(On)];
        while (left.Count >= 3)
        {
            ColumnSurvey[] set = Exclusive(left);
            bool isPartition = set.Length >= 3 && set.Sum(On) >= set.Min(column => column.Sorted.Length);
            sets.AddRange(isPartition ? [set] : []);
            left = [.. left.Except(isPartition ? set : [left[0]])];
        }

        return sets;
    }

    private static double On(ColumnSurvey column) => column.Sorted.Sum();

    // The rows in which two would be on, if the columns were independent.
    private static double ExpectedOverlap(ColumnSurvey[] set) =>
        (Math.Pow(set.Sum(On), 2) - set.Sum(column => Math.Pow(On(column), 2))) / (2 * set[0].Values.Length);

    // A name without its last part: region_north and region2 both give region.
    private static string StemOf(string name) =>
        name.LastIndexOfAny(['_', '.', '=', ':', ' ']) is > 0 and int cut ? name[..cut] : name.TrimEnd("0123456789".ToCharArray());

    /// <summary>The first column, and each later one that is never on together with those taken so far.</summary>
    private static ColumnSurvey[] Exclusive(IReadOnlyList<ColumnSurvey> columns)
    {
        bool[] taken = new bool[columns[0].Values.Length];
        var set = new List<ColumnSurvey>();
        foreach (ColumnSurvey column in columns.Where(column => !column.Values.Where((value, i) => value == 1 && taken[i]).Any()))
        {
            set.Add(column);
            taken = [.. taken.Zip(column.Values, (before, value) => before || value == 1)];
        }

        return [.. set];
    }
}
