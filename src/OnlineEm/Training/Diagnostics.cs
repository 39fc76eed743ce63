using OnlineEm.Families;
using OnlineEm.Families.Gaussian;
using OnlineEm.Rows;
using static System.FormattableString;

namespace OnlineEm.Training;

/// <summary>Finds what is wrong with the data or a fitted model, and puts it into words.</summary>
internal static class Diagnostics
{
    private const int MostCollinearWarnings = 10;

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

    public static IEnumerable<MixtureWarning> Convergence(StopReason reason) =>
        reason == StopReason.MaximumNumberOfPasses
            ? [new(MixtureWarningKind.NotConverged, "The log-likelihood was still changing at the last pass. Raise MaximumNumberOfPasses.")]
            : [];

    /// <summary>The warnings of a fit to a sample that still hold when the model has been finished on all the rows.</summary>
    public static IEnumerable<MixtureWarning> OfTheSearch(Mixture onSample) =>
        onSample.Report.Warnings.Where(warning =>
            warning.Kind is MixtureWarningKind.RepairedCluster or MixtureWarningKind.RemovedCluster or MixtureWarningKind.Truncated
        );

    public static IEnumerable<MixtureWarning> Examine(Components model, Statistics statistics, RowBlock sample, RowCounts counts)
    {
        if (counts.Skipped > 0)
        {
            yield return new MixtureWarning(
                MixtureWarningKind.SkippedRows,
                $"{counts.Skipped} of {counts.Read} rows were skipped for missing values. To keep them, use ReplaceMissingValues first."
            );
        }

        int[] empty = model.Family.IsSparse ? EmptyColumns(sample) : model.Scales.EmptyColumns,
            constant = [.. Enumerable.Range(0, model.Width).Where(model.Scales.IsConstant).Except(empty)];
        if (empty.Length > 0)
        {
            yield return new MixtureWarning(
                MixtureWarningKind.EmptyColumns,
                name => $"Every value is missing in {name[empty]}. Check how the data was read, or drop what is empty."
            );
        }

        if (constant.Length > 0)
        {
            yield return new MixtureWarning(
                MixtureWarningKind.ConstantColumns,
                name => $"The value is constant in {name[constant]}, which says nothing about the clusters. Consider dropping what is constant."
            );
        }

        Collinearity[] collinear = model.FindCollinear(statistics);
        foreach ((int column, int[] sources) in collinear.Take(MostCollinearWarnings))
        {
            string effect = model is EllipticalComponents ? "which inflates every density" : "so it gets the slope 0";
            yield return new MixtureWarning(
                MixtureWarningKind.CollinearColumn,
                name => $"The data's {name[column]} is a linear function of {name[sources]} (collinear), {effect}. Drop one of them."
            );
        }

        if (model.Family.IsMoved is { } isMoved && MovedValues(sample, isMoved) is ( > 0 and long moved, int[] columns))
        {
            string count = sample.Count == counts.Used ? $"{moved}" : $"About {moved * counts.Used / sample.Count}";
            yield return new MixtureWarning(
                MixtureWarningKind.BoundaryValues,
                name =>
                    $"{count} of the values in {name[columns]} lie on a boundary where the {model.Family.Id} density is not defined, and were "
                    + "moved inward. If they are a kind of their own, such as no sale, mark them as missing or model them apart."
            );
        }

        for (int k = 0; k < model.Count; k++)
        {
            if (model.IsCollapsedBeyond(k, collinear.Length))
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

    private static int[] EmptyColumns(RowBlock sparse)
    {
        int[] missing = new int[sparse.Width];
        for (int cell = 0; cell < sparse.Cells.Length; cell++)
        {
            missing[sparse.Columns[cell]] += double.IsNaN(sparse.Cells[cell]) ? 1 : 0;
        }

        return [.. Enumerable.Range(0, sparse.Width).Where(j => missing[j] == sparse.Count && missing[j] > 0)];
    }

    private static (long Count, int[] Columns) MovedValues(RowBlock dense, Func<double, bool> isMoved)
    {
        long[] moved = new long[dense.Width];
        for (int cell = 0; cell < dense.Cells.Length; cell++)
        {
            moved[cell % dense.Width] += isMoved(dense.Cells[cell]) ? 1 : 0;
        }

        return (moved.Sum(), [.. Enumerable.Range(0, dense.Width).Where(j => moved[j] > 0)]);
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
