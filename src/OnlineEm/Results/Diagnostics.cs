using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using static System.FormattableString;
using static OnlineEm.MixtureWarningKind;

namespace OnlineEm.Results;

/// <summary>A block that has warnings of its own.</summary>
internal interface IDiagnosable
{
    /// <summary>The warnings, with columns counted from the block's first.</summary>
    /// <remarks>The statistics cover all rows ever learned. The sample is uniform among this run's <c>rows</c> rows.</remarks>
    IEnumerable<MixtureWarning> Diagnose(BlockStatistics statistics, RowRange sample, long rows);

    /// <summary>Whether the block's own warnings already explain why a component is collapsed.</summary>
    bool ExplainsCollapse(int component, MixtureWarning[] warnings) => false;
}

/// <summary>Finds what is wrong with the data or a fitted model, and puts it into words.</summary>
internal static class Diagnostics
{
    // Up to this many clusters with the same fault get a warning each.
    private const int MostOfOneKind = 10;

    public static void RequireDistinctRows(RowSource data, int clusters, string[] names)
    {
        int distinct = data.Sample.CountDistinct(clusters);
        if (distinct < clusters)
        {
            throw new MixtureError(MixtureErrorKind.TooFewRows,
                $"Too few distinct rows for {clusters} clusters: {data.Counts.Read} rows read, {data.Counts.Skipped} skipped "
                    + $"for missing values, {distinct} distinct.",
                !data.IsInMemory ? $"Only {data.Sample.Count} rows fit the `MemoryBudget`; raise it, or ask for fewer clusters."
                : ColumnsByMissing(data.Counts) is [int worst, ..] && data.Counts.Gaps![worst] == data.Counts.Read
                    ? "Every value is missing in `#first`. Check how the data was read, or drop that column."
                : distinct == 0 ? "Check that the data has rows with values and a positive weight."
                : "Ask for fewer clusters, or give more data.")
            {
                Column = ColumnsByMissing(data.Counts) is [int column, ..] ? column : null,
            }.ToException(names);
        }
    }

    public static IEnumerable<MixtureWarning> Convergence(StopReason reason) =>
        reason == StopReason.MaximumNumberOfPasses
            ? [new(NotConverged, "The log-likelihood was still changing at the last pass. Raise `MaximumNumberOfPasses`.")]
            : [];

    /// <summary>The warnings of a fit to a sample that still hold when the model has been finished on all the rows.</summary>
    public static IEnumerable<MixtureWarning> SearchWarnings(MixtureState onSample) =>
        onSample.Report.Warnings.Where(warning => warning.Kind is RepairedCluster or RemovedCluster or Truncated
            or GuessedWeights or UncertainClusters);

    public static IEnumerable<MixtureWarning> OfEmptyColumns(int[] columns) => columns.Length == 0
        ? []
        : [new(EmptyColumns, "Every value is missing in `#columns`. "
            + "Check how the data was read, or drop what is empty.", columns)];

    public static List<MixtureWarning> Examine(MixtureModel model, Statistics statistics, RowBlock sample, RowCounts counts)
    {
        var warnings = new List<MixtureWarning>();
        if (counts.Skipped > 0)
        {
            int[] gaps = ColumnsByMissing(counts);
            warnings.Add(new(SkippedRows,
                $"{counts.Skipped} of {counts.Read} rows were skipped for missing values"
                    + $"{(gaps.Length > 0 ? " in `#columns`" : "")}.` To keep them, use ReplaceMissingValues first.`", gaps));
        }

        if (counts.Moved?.Sum() is > 0 and long moved)
        {
            warnings.Add(new(BoundaryValues,
                $"{moved} of the values in `#columns` lie on a boundary where the density is not defined, and were moved inward. "
                    + "If they are a kind of their own, such as no sale, mark them as missing or model them apart.",
                [.. Enumerable.Range(0, model.Width).Where(j => counts.Moved[j] > 0)]));
        }

        warnings.AddRange(OfEmptyColumns(model.Scales.EmptyColumns));
        int[] constant = [.. Enumerable.Range(0, model.Width).Where(j => model.Scales.IsConstant(j) && !model.Scales.IsEmpty(j))];
        if (constant.Length > 0)
        {
            warnings.Add(new(ConstantColumns,
                "The value is constant in `#columns`, which says nothing about the clusters. "
                    + "Check the data, or drop what is constant.", constant));
        }

        bool[] collapsed = [.. model.IsCollapsed];
        foreach ((IDiagnosable block, PlacedBlock place) in model.Each<IDiagnosable>())
        {
            RowRange rows = model.Encoder is null ? sample.All : model.Encode(sample.All.Spread(10_000));
            MixtureWarning[] own = [.. block.Diagnose(place.PartOf(statistics), place.ColumnsOf(rows), counts.Used)];
            int Source(int column) => model.Encoder?.SourceOf(place.FirstColumn + column) ?? place.FirstColumn + column;
            warnings.AddRange(own.Select(warning => warning.Mapped(Source)));
            collapsed = [.. collapsed.Select((isCollapsed, k) => isCollapsed && !block.ExplainsCollapse(k, own))];
        }

        MixtureWarning[] ofEach = [.. OfClusters(model, statistics, collapsed), .. OfFewRows(model, statistics)];
        bool Learns(MixtureWarning one) => model.RoleOf(one.Cluster!.Value).FixedDistribution != FixedParts.Distribution;
        warnings.AddRange(Summarized(Array.FindAll(ofEach, Learns), model.Count));
        return warnings;
    }

    /// <summary>The clusters' warnings, with one in the place of all those of a kind that has many.</summary>
    private static IEnumerable<MixtureWarning> Summarized(MixtureWarning[] warnings, int clusters)
    {
        var many = warnings.CountBy(warning => warning.Kind).Where(kind => kind.Value > MostOfOneKind).ToDictionary();
        return warnings.Where(warning => !many.ContainsKey(warning.Kind)).Concat(many.Select(kind => new MixtureWarning(kind.Key,
            $"{kind.Value} of the {clusters} clusters " + (kind.Key == CollapsedCluster
                ? "have no spread in some direction and are held at the floor, which inflates their density. The usual causes "
                    + "are rounded values, repeated rows, and fewer rows than columns. Try `IsRegularized` if the family has it, "
                    + "fewer clusters, fewer columns or a simpler covariance shape."
                : "hold too few rows for their parameters, so new rows may be misplaced. "
                    + "Try fewer clusters, fewer columns or a simpler model."))));
    }

    private static IEnumerable<MixtureWarning> OfClusters(MixtureModel model, Statistics statistics, bool[] collapsed)
    {
        for (int k = 0; k < model.Count; k++)
        {
            if (collapsed[k])
            {
                yield return new(CollapsedCluster,
                    $"Cluster {k + 1} has no spread in some direction and is held at the floor, which inflates its density. "
                        + "The usual causes are repeated rows, columns of few values, and fewer rows than columns. "
                        + "Try fewer clusters, fewer columns or a simpler covariance shape.",
                    cluster: k);
            }

            if (statistics.Observations(k) < model.MinimumObservations - 0.5)
            {
                yield return new(StarvedCluster,
                    Invariant($"Cluster {k + 1} holds {statistics.Observations(k):0.#} rows ")
                        + Invariant($"and needs {model.MinimumObservations}. Try fewer clusters or a simpler model."),
                    cluster: k);
            }
        }
    }

    private static IEnumerable<MixtureWarning> OfFewRows(MixtureModel model, Statistics statistics)
    {
        // A cluster below its minimum has a warning of its own. A model whose minimum is 2 or less has no covariance to overfit.
        bool IsFew(double rows) => rows >= model.MinimumObservations - 0.5 && rows < model.FewObservations - 0.5;
        var few = Enumerable.Range(0, model.Count).Where(k => model.MinimumObservations > 2 && IsFew(statistics.Observations(k)));
        return few.Select(k => new MixtureWarning(StarvedCluster,
            Invariant($"Cluster {k + 1} holds only {statistics.Observations(k):0} rows for its {model.OwnParameters} ")
                + "parameters, so it is overfitted and new rows may be misplaced. Try fewer columns or a simpler model.",
            cluster: k));
    }

    /// <summary>The columns whose missing values caused rows to be skipped, the most frequent first.</summary>
    private static int[] ColumnsByMissing(RowCounts counts) =>
        [.. (counts.Gaps ?? []).Index().Where(one => one.Item > 0).OrderByDescending(one => one.Item).Select(one => one.Index)];
}
