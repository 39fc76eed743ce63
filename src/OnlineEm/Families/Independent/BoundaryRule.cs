using OnlineEm.Rows;

namespace OnlineEm.Families.Independent;

/// <summary>Decides how far a value on the boundary of the support is moved inward.</summary>
/// <remarks>
/// Such values were rounded to the boundary, so they belong about halfway to the values nearest to it. "Nearest" is a low
/// quantile of the distances and not their minimum, which one stray row would decide.
/// </remarks>
internal static class BoundaryRule
{
    // The quantile is a quarter of the share on the boundary, within these limits: moving many rows takes more evidence.
    private const double LeastQuantile = 0.01;
    private const double MostQuantile = 0.05;

    // With at least this many values, the two smallest distances are trimmed whatever the quantile.
    private const int FewValues = 8;
    private const int MostRows = 8192;
    private const double DefaultGrain = 1e-6;

    /// <summary>Each column's grain (resolution): half the distance from the boundary to the nearest interior values.</summary>
    /// <remarks>If no value will be moved, the grain only sets a floor and need not be robust, so the minimum serves.</remarks>
    public static double[] Grains(RowRange sample, (double Low, double High) ends, bool isRobust)
    {
        RowRange part = sample.Spread(MostRows);
        double Nearest(int j) => (isRobust ? Quantile(part, j, ends) : null) ?? Minimum(sample, j, ends);
        double Grain(double distance) => double.IsFinite(distance) ? distance / 2 : DefaultGrain;
        return [.. Enumerable.Range(0, sample.Width).Select(Nearest).Select(Grain)];
    }

    private static double Distance(double value, (double Low, double High) ends) => Math.Min(value - ends.Low, ends.High - value);

    private static double Minimum(RowRange rows, int column, (double Low, double High) ends)
    {
        Interruption.Check();
        double nearest = double.PositiveInfinity;
        for (int i = 0; i < rows.Count; i++)
        {
            double distance = Distance(rows[i].Values[column], ends);
            nearest = distance > 0 && distance < nearest ? distance : nearest;
        }

        return nearest;
    }

    private static double? Quantile(RowRange rows, int column, (double Low, double High) ends)
    {
        Interruption.Check();
        var inside = new List<(double Distance, double Weight)>();
        double onBoundary = 0;
        for (int i = 0; i < rows.Count; i++)
        {
            double distance = Distance(rows[i].Values[column], ends);
            onBoundary += distance == 0 ? rows.WeightAt(i) : 0;
            if (distance > 0)
            {
                inside.Add((distance, rows.WeightAt(i)));
            }
        }

        inside.Sort();
        double total = inside.Sum(value => value.Weight),
            left = total * Math.Clamp(onBoundary / (onBoundary + total) / 4, LeastQuantile, MostQuantile);
        foreach ((int rank, (double distance, double weight)) in inside.Index())
        {
            left -= weight;
            if (left <= 0 && (rank >= 2 || inside.Count < FewValues))
            {
                return distance;
            }
        }

        return null;
    }
}
