using System.Runtime.CompilerServices;

namespace OnlineEm.Rows;

/// <summary>For each column, keeps the first rows that hold two different values.</summary>
/// <remarks>A sample can miss a column's rare values, and would then call it constant or empty.</remarks>
internal sealed class VaryingColumns(int width)
{
    // A bound on the memory for very wide rows.
    private const long MostBytes = 16 << 20;

    private readonly RowBlock _examples = new(width, MostBytes);
    private readonly List<int> _undecided = [.. Enumerable.Range(0, width)];
    private readonly double[] _first = [.. Enumerable.Repeat(double.NaN, width)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offer(Row row, double weight)
    {
        if (_undecided.Count == 0 || _examples.IsFull)
        {
            return;
        }

        using var dense = new Rented<double>(row.IsDense ? 0 : width);
        if (!row.IsDense)
        {
            row.CopyTo(dense.Span);
        }

        ReadOnlySpan<double> cells = row.IsDense ? row.Values : dense.Span;
        bool isNew = false;
        for (int at = _undecided.Count - 1; at >= 0; at--)
        {
            int j = _undecided[at];
            if (cells[j] != _first[j] && !double.IsNaN(cells[j]))
            {
                isNew = true;
                if (double.IsNaN(_first[j]))
                {
                    _first[j] = cells[j];
                }
                else
                {
                    _undecided.RemoveAt(at);
                }
            }
        }

        if (isNew)
        {
            _examples.Add(row, weight);
        }
    }

    /// <summary>Adds to the sample each kept row that gives a column a first or second value which the sample lacks.</summary>
    public void Supplement(RowBlock sample)
    {
        var seen = new VaryingColumns(width);
        for (int i = 0; i < sample.Count; i++)
        {
            seen.Offer(sample[i], 1);
        }

        for (int i = 0; i < _examples.Count; i++)
        {
            int before = seen._examples.Count;
            seen.Offer(_examples[i], 1);
            if (seen._examples.Count > before)
            {
                sample.Add(_examples[i], _examples.Weights[i]);
            }
        }
    }
}
