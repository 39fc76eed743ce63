using System.Runtime.CompilerServices;
using OnlineEm.Families.Categorical;

namespace OnlineEm.Families.Table;

/// <summary>
/// Turns some encoded columns into a point. A number is a coordinate. A category has an indicator for each level, scaled as in
/// multiple correspondence analysis. A gap counts as its column's mean.
/// </summary>
internal sealed class RowEmbedding
{
    // Further coordinates are added to earlier ones with random signs (a count sketch), which keeps distances on average.
    private const int MostWidth = 4096;

    // A rarer level is scaled as if it had this share, or its few rows would be a principal component.
    private const double LeastShare = 0.05;

    private readonly int[] _columns, _firsts;
    private readonly Levels?[] _levels;
    private readonly double[] _scales;

    public RowEmbedding(TableEncoding encoding, int[] columns)
    {
        (_columns, _firsts) = (columns, new int[columns.Length]);
        _levels = Array.ConvertAll(columns, j => j < encoding.Numbers ? null : Levels.Of(encoding.PlanAt(j).LevelDetails));
        (var scales, Random random) = (new List<double>(), Draw.Generator(0));
        for (int c = 0; c < columns.Length; c++)
        {
            _firsts[c] = scales.Count;
            foreach (double share in _levels[c]?.Shares ?? [1])
            {
                scales.Add((scales.Count < MostWidth || random.Next(2) == 0 ? 1 : -1) / Math.Sqrt(Math.Max(share, LeastShare)));
            }
        }

        _scales = [.. scales];
    }

    public int Width => Math.Min(_scales.Length, MostWidth);

    /// <summary>The dimensions in which the points vary. A category's indicators add up to one.</summary>
    public int Rank => Math.Min(_scales.Length - _levels.Count(levels => levels is not null), MostWidth);

    /// <summary>Writes a row's point, with its numbers held within ±<paramref name="limit"/>.</summary>
    /// <returns>The share of the columns that have a value.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Write(ReadOnlySpan<double> row, double limit, Span<double> point)
    {
        int gaps = 0;
        point.Clear();
        for (int c = 0; c < _columns.Length; c++)
        {
            (double value, int first) = (row[_columns[c]], _firsts[c]);
            if (_levels[c] is not { } levels)
            {
                gaps += double.IsNaN(value) ? 1 : 0;
                point[first % MostWidth] += double.IsNaN(value) ? 0 : _scales[first] * Math.Clamp(value, -limit, limit);
            }
            else if (levels.Find(value) is >= 0 and int found)
            {
                point[(first + found) % MostWidth] += _scales[first + found];
            }
            else
            {
                gaps++;
                for (int level = 0; level < levels.Count; level++)
                {
                    point[(first + level) % MostWidth] += _scales[first + level] * levels.Shares[level];
                }
            }
        }

        return 1 - ((double)gaps / _columns.Length);
    }
}
