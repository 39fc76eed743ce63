using System.Runtime.CompilerServices;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Rewrites a row of the given width so that a missing cell in column j becomes a 1 in column width + j.</summary>
internal readonly ref struct GapMarker(int width)
{
    private readonly Rented<double> _values = new(width);
    private readonly Rented<int> _columns = new(width);

    /// <summary>The sparse row of twice the width, whose columns are not in order. It is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Row Mark(Row row)
    {
        ReadOnlySpan<double> cells = row.Values;
        Span<double> values = _values.Span[..cells.Length];
        Span<int> columns = _columns.Span[..cells.Length];
        for (int i = 0; i < cells.Length; i++)
        {
            // Arithmetic on the bits takes the place of a branch, which could not be predicted.
            long isMissing = -(double.IsNaN(cells[i]) ? 1L : 0), bits = BitConverter.DoubleToInt64Bits(cells[i]);
            values[i] = BitConverter.Int64BitsToDouble((bits & ~isMissing) | (BitConverter.DoubleToInt64Bits(1) & isMissing));
            columns[i] = row.ColumnAt(i) + (width & (int)isMissing);
        }

        return new Row(2 * width, values, columns);
    }

    public void Dispose()
    {
        _values.Dispose();
        _columns.Dispose();
    }
}
