using System.Runtime.CompilerServices;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>A row as two sparse ones, in rented memory: its cells that are present, and a 1 for each that is missing.</summary>
internal readonly ref struct PartedRow
{
    // The cells that are present fill the front, and the gaps fill the back.
    private readonly Rented<double> _values;
    private readonly Rented<int> _columns;
    private readonly int _present;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PartedRow(Row row)
    {
        ReadOnlySpan<double> cells = row.Values;
        _values = new Rented<double>(cells.Length);
        _columns = new Rented<int>(cells.Length);
        Span<double> values = _values.Span;
        Span<int> columns = _columns.Span;
        int front = 0, back = cells.Length - 1;
        for (int i = 0; i < cells.Length; i++)
        {
            // The column is written at both ends and kept at one, since a branch could not be predicted.
            values[front] = cells[i];
            columns[back] = columns[front] = row.ColumnAt(i);
            int missing = double.IsNaN(cells[i]) ? 1 : 0;
            (front, back) = (front + 1 - missing, back - missing);
        }

        values[front..].Fill(1);
        _present = front;
    }

    public ReadOnlySpan<double> Values => _values.Span[.._present];

    public ReadOnlySpan<int> Columns => _columns.Span[.._present];

    public ReadOnlySpan<double> Ones => _values.Span[_present..];

    public ReadOnlySpan<int> Gaps => _columns.Span[_present..];

    public void Dispose()
    {
        _values.Dispose();
        _columns.Dispose();
    }
}
