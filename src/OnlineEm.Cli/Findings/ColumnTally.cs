using static OnlineEm.Cli.Findings.ColumnFigures;

namespace OnlineEm.Cli.Findings;

/// <summary>The running sums of one column within each cluster, in memory that does not grow with the rows.</summary>
internal sealed class ColumnTally(int clusters, bool isCategory)
{
    private const int MostLevels = 1000;
    private const string OtherLevels = "(other)";

    private readonly (double Weight, double Mean, double Scatter)[] _sums = new (double, double, double)[clusters];

    // Each value's weight in each cluster. Values beyond the limit are kept under NaN.
    private readonly Dictionary<double, double[]>? _levels = isCategory ? [] : null;

    public void Add(double value, int cluster, double weight)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        ref (double Weight, double Mean, double Scatter) sums = ref _sums[cluster];
        sums.Weight += weight;
        if (_levels is null)
        {
            // West's weighted form of Welford's update.
            double offset = value - sums.Mean;
            sums.Mean += offset * (weight / sums.Weight);
            sums.Scatter += weight * offset * (value - sums.Mean);
            return;
        }

        if (!_levels.TryGetValue(value, out double[]? weights))
        {
            double key = _levels.Count < MostLevels ? value : double.NaN;
            _levels[key] = weights = _levels.GetValueOrDefault(key) ?? new double[_sums.Length];
        }

        weights[cluster] += weight;
    }

    /// <summary>The figures, with a category's levels by falling weight.</summary>
    public ColumnFigures ToFigures(int column, string name, Func<double, string> textOf)
    {
        if (_levels is null)
        {
            return new(column, name, null, [.. _sums.Select(one => new Part(one.Weight, [one.Mean], one.Scatter / one.Weight))]);
        }

        KeyValuePair<double, double[]>[] levels = [.. _levels.OrderByDescending(level => level.Value.Sum())];
        return new(
            column,
            name,
            [.. levels.Select(level => double.IsNaN(level.Key) ? OtherLevels : textOf(level.Key))],
            [.. _sums.Select((one, k) => Part.OfShares(one.Weight, [.. levels.Select(level => level.Value[k] / one.Weight)]))]
        );
    }
}
