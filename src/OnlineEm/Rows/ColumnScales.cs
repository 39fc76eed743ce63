namespace OnlineEm.Rows;

/// <summary>Robust location and scale of each training column.</summary>
/// <remarks>Variance floors, bounds and starts are relative to these, so that clusters do not depend on units.</remarks>
/// <param name="Centres">The medians.</param>
/// <param name="Spreads">The median absolute deviations, scaled to a normal's standard deviation. 0 if constant.</param>
/// <param name="Grains">
/// The finest scale that matters to the family. For floors on a variance it is at most the spread, and close to the width of one
/// group if the column holds groups that lie far apart.
/// </param>
internal sealed record ColumnScales(double[] Centres, double[] Spreads, double[] Grains)
{
    public const double LeastVariance = 1e-280;

    /// <summary>The least variance within a cluster, as a share of a column's squared grain.</summary>
    /// <remarks>It only keeps densities finite.</remarks>
    public const double DefaultVarianceFloor = 1e-10;

    private const int RowsMeasured = 1024;
    private const int Quantiles = 32;

    // For a normal column: the standard deviation over the median absolute deviation, and over the median gap between quantiles.
    private const double DeviationToSpread = 1.4826;
    private const double GapToSpread = 10;

    public int Width => Centres.Length;

    public int ConstantColumns { get; } = Spreads.Count(spread => spread == 0);

    /// <summary>The columns whose scales are provisional: assumed, or estimated from a handful of values.</summary>
    public PendingColumn[] Pending { get; init; } = [];

    /// <summary>The columns that had no value at all, ascending. They also count as constant.</summary>
    public int[] EmptyColumns { get; init; } = [];

    /// <summary>Whatever else the family measured of each column, such as its levels. It is empty if there is nothing.</summary>
    public double[][] Details { get; init; } = [];

    public bool IsEmpty(int column) => Array.BinarySearch(EmptyColumns, column) >= 0;

    public bool IsConstant(int column) => Spreads[column] == 0;

    /// <summary>The spread, or 1 for a constant column.</summary>
    public double Unit(int column) => IsConstant(column) ? 1 : Spreads[column];

    /// <summary>For each column, the given share of its squared grain.</summary>
    public double[] VarianceFloors(double share) =>
        [.. Grains.Select(grain => Math.Max(share * (grain == 0 ? 1 : grain * grain), LeastVariance))];

    /// <summary>The scales of a run of the columns.</summary>
    public ColumnScales Slice(int first, int count)
    {
        Range run = first..(first + count);
        return count == Width ? this : new(Centres[run], Spreads[run], Grains[run])
        {
            EmptyColumns = [.. EmptyColumns.Select(j => j - first).Where(j => j >= 0 && j < count)],
            Details = Details.Length == 0 ? [] : Details[run],
        };
    }

    /// <summary>These columns, and then the others.</summary>
    public ColumnScales Append(ColumnScales others) =>
        new([.. Centres, .. others.Centres], [.. Spreads, .. others.Spreads], [.. Grains, .. others.Grains])
        {
            EmptyColumns = [.. EmptyColumns, .. others.EmptyColumns.Select(j => Width + j)],
            Details =
                [.. Enumerable.Range(0, Width).Select(DetailsOf), .. Enumerable.Range(0, others.Width).Select(others.DetailsOf)],
        };

    /// <summary>The same scales, as a guess that the first rows learned will replace.</summary>
    public ColumnScales AsGuess() =>
        this with { Pending = [.. Enumerable.Range(0, Width).Select(j => new PendingColumn(j, false, []))] };

    public double[] DetailsOf(int column) => Details.Length == 0 ? [] : Details[column];

    /// <summary>The scales of a family that has no use for spreads.</summary>
    public static ColumnScales About(double[] centres) =>
        new(centres, [.. centres.Select(_ => 1.0)], [.. centres.Select(_ => 1.0)]);

    /// <summary>Measures a random part of the rows, and all of them for a column that seems constant.</summary>
    public static ColumnScales Measure(RowRange rows, RowShuffle shuffle)
    {
        RowRange part = rows.Count <= RowsMeasured ? rows : shuffle.Deal(RowsMeasured).Columns(rows.FirstColumn, rows.Width);
        double[] centres = new double[rows.Width], spreads = new double[rows.Width], grains = new double[rows.Width];
        var empty = new List<int>();
        var cells = new WeightedValues(part.Count);
        for (int j = 0; j < rows.Width; j++)
        {
            Gather(part, j, double.NaN, cells);
            if (cells.Count == 0)
            {
                Gather(rows, j, double.NaN, cells);
            }

            if (cells.Count == 0)
            {
                empty.Add(j);
            }

            centres[j] = cells.Median();
            double gap = cells.MedianGap(Quantiles);

            // Ties with the median are left out, so that a column of mostly zeros still has a spread.
            cells.ToDistancesFrom(centres[j]);
            if (cells.Count == 0)
            {
                Gather(rows, j, centres[j], cells);
                cells.ToDistancesFrom(centres[j]);
            }

            spreads[j] = DeviationToSpread * cells.Median();
            grains[j] = gap > 0 ? Math.Min(spreads[j], GapToSpread * gap) : spreads[j];
        }

        return new ColumnScales(centres, spreads, grains) { EmptyColumns = [.. empty] };
    }

    private static void Gather(RowRange rows, int column, double except, WeightedValues cells)
    {
        Interruption.Check();
        cells.Clear();
        for (int i = 0; i < rows.Count && !cells.IsFull; i++)
        {
            double value = rows[i].Values[column];
            if (!double.IsNaN(value) && value != except)
            {
                cells.Add(value, rows.WeightAt(i));
            }
        }
    }
}
