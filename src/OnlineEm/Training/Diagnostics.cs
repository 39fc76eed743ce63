using OnlineEm.Families;
using OnlineEm.Rows;
using static System.FormattableString;

namespace OnlineEm.Training;

/// <summary>Finds what is wrong with the data or a fitted model, and puts it into words.</summary>
internal static class Diagnostics
{
    private const int MostListed = 10;

    public static void RequireDistinctRows(RowSource data, int clusters)
    {
        int distinct = CountDistinct(data.Sample, clusters);
        if (distinct < clusters)
        {
            string remedy =
                !data.IsInMemory ? $"Only {data.Sample.Count} rows fit the MemoryBudget; raise it, or ask for fewer clusters."
                : distinct == 0 ? "Check that the data has rows with values and a positive weight."
                : "Ask for fewer clusters, or give more data.";
            throw new ArgumentException(
                $"Too few distinct rows for {clusters} clusters: {data.Counts.Read} rows read, {data.Counts.Skipped} skipped "
                    + $"for missing values, {distinct} distinct. {remedy}"
            );
        }
    }

    /// <summary>Counts distinct rows, and stops at <paramref name="enough"/>.</summary>
    public static int CountDistinct(RowBlock rows, int enough)
    {
        var seen = new HashSet<int>(
            EqualityComparer<int>.Create(
                (first, second) =>
                    rows[first].Values.SequenceEqual(rows[second].Values)
                    && rows[first].Indices.SequenceEqual(rows[second].Indices),
                index => Hash(rows[index])
            )
        );
        for (int i = 0; i < rows.Count && seen.Count < enough; i++)
        {
            seen.Add(i);
        }

        return seen.Count;
    }

    public static bool IsStarved(Components model, Statistics statistics, int component) =>
        statistics.Observations(component) < model.LeastObservations - 0.5;

    public static IEnumerable<MixtureWarning> Examine(Components model, Statistics statistics, RowCounts counts)
    {
        if (counts.Skipped > 0)
        {
            yield return new MixtureWarning(
                MixtureWarningKind.SkippedRows,
                $"{counts.Skipped} of {counts.Read} rows were skipped for missing values. To keep them, use ReplaceMissingValues first."
            );
        }

        if (model.Scales.ConstantColumns > 0)
        {
            IEnumerable<int> columns = Enumerable.Range(0, model.Width).Where(model.Scales.IsConstant);
            yield return new MixtureWarning(
                MixtureWarningKind.ConstantColumns,
                $"These columns, counted from 0, are constant and say nothing about the clusters: {List(columns)}. Consider dropping them."
            );
        }

        for (int k = 0; k < model.Count; k++)
        {
            if (model.IsCollapsed[k])
            {
                yield return new MixtureWarning(
                    MixtureWarningKind.CollapsedCluster,
                    $"Cluster {k + 1} has no spread in some direction and is held at the floor, which inflates its density. "
                        + "The usual causes are repeated rows, columns of few values, and fewer rows than columns. "
                        + "Try fewer clusters, fewer columns or a simpler covariance shape."
                );
            }

            if (IsStarved(model, statistics, k))
            {
                yield return new MixtureWarning(
                    MixtureWarningKind.StarvedCluster,
                    Invariant(
                        $"Cluster {k + 1} holds {statistics.Observations(k):0.#} rows and needs {model.LeastObservations}. "
                    ) + "Try fewer clusters or a simpler model."
                );
            }
        }
    }

    private static string List(IEnumerable<int> numbers)
    {
        int[] all = [.. numbers];
        return string.Join(", ", all.Take(MostListed)) + (all.Length > MostListed ? $" and {all.Length - MostListed} more" : "");
    }

    private static int Hash(Row row)
    {
        var hash = default(HashCode);
        for (int i = 0; i < row.Values.Length; i++)
        {
            hash.Add((row.ColumnAt(i), row.Values[i]));
        }

        return hash.ToHashCode();
    }
}
