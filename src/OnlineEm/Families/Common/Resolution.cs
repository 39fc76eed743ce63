using OnlineEm.Rows;

namespace OnlineEm.Families.Common;

/// <summary>The step to which a column's values were rounded. A value stands for an interval of that width.</summary>
internal static class Resolution
{
    private const int MostRows = 4096;

    /// <summary>The scales, with each column's resolution as its one detail.</summary>
    public static ColumnScales AddTo(ColumnScales scales, RowRange sample)
    {
        RowRange rows = sample.Spread(MostRows);
        double[] Sorted(int j) =>
            [.. Enumerable.Range(0, rows.Count).Select(i => rows[i].Values[j]).Where(double.IsFinite).Order()];
        return scales with { Details = [.. Enumerable.Range(0, scales.Width).Select(j => (double[])[Of(Sorted(j))])] };
    }

    /// <summary>The lower quartile of the gaps between distinct values, which is negligible if they were not rounded.</summary>
    public static double Of(ReadOnlySpan<double> sorted)
    {
        Interruption.Check();
        var gaps = new List<double>();
        for (int i = 1; i < sorted.Length; i++)
        {
            if (sorted[i] > sorted[i - 1])
            {
                gaps.Add(sorted[i] - sorted[i - 1]);
            }
        }

        gaps.Sort();
        return gaps.Count == 0 ? 0 : gaps[(gaps.Count - 1) / 4];
    }

    /// <summary>
    /// The variance to add to a column, δ² / 2π. A cluster of equal values then has the density 1 / δ, so their interval has the
    /// probability 1 and no more.
    /// </summary>
    public static double Variance(ColumnScales scales, int column) =>
        scales.DetailsOf(column) is [double step, ..] ? step * step / (2 * Math.PI) : 0;
}
