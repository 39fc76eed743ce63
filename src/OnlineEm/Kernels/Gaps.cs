using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Where the missing cells of some rows are, listed by column and by row.</summary>
internal sealed unsafe class Gaps(int mostRows)
{
    private readonly int[] _starts = new int[mostRows + 1], _incomplete = new int[mostRows], _chosen = new int[mostRows + 1];
    private int[] _columns = [], _rows = [], _byRow = [], _firstWith = [];
    private int _count, _incompleteCount;

    public int Width { get; private set; }

    public int RowCount { get; private set; }

    /// <summary>The rows with gaps, the fewest gaps first, so that the processor can predict the loops over them.</summary>
    public ReadOnlySpan<int> IncompleteRows => _incomplete.AsSpan(0, _incompleteCount);

    /// <summary>Where each incomplete row's triangular matrix begins. It has a row for each gap, and one more.</summary>
    public long[] Places { get; } = new long[mostRows];

    /// <summary>The entries of all those matrices.</summary>
    public long Entries { get; private set; }

    /// <summary>A row's missing columns, ascending.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Of(int row) => _byRow.AsSpan(_starts[row], _starts[row + 1] - _starts[row]);

    /// <summary>Looks at so many of the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find<T>(Columns<T> cells, int rowCount) where T : unmanaged
    {
        (Width, RowCount, _count) = (cells.Width, rowCount, 0);
        if (_rows.Length < rowCount * Width || _firstWith.Length < Width + 2)
        {
            (_columns, _rows, _byRow) = (new int[rowCount * Width], new int[rowCount * Width], new int[rowCount * Width]);
            _firstWith = new int[Width + 2];
        }

        Array.Clear(_starts, 0, rowCount + 1);
        for (int j = 0; j < Width; j++)
        {
            int found = GapKernel<T>.Native.ListNaNs(cells[j][..rowCount], _rows.AsSpan(_count));
            for (int end = _count + found; _count < end; _count++)
            {
                _columns[_count] = j;
                _starts[_rows[_count]]++;
            }
        }

        SortByRow();

        // The padding repeats the last row, and its gaps would turn sums over all the rows into NaN.
        foreach (int column in Of(rowCount - 1))
        {
            cells[column][rowCount..].Clear();
        }
    }

    /// <summary>
    /// Those of the <see cref="IncompleteRows"/> with a posterior above a bound. They are valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> IncompleteAbove<T>(ReadOnlySpan<T> posteriors, T bound) where T : INumber<T>
    {
        (int[] chosen, int count) = (_chosen, 0);
        foreach (int row in IncompleteRows)
        {
            chosen[count] = row;
            count += posteriors[row] > bound ? 1 : 0;
        }

        return chosen.AsSpan(0, count);
    }

    /// <summary>Writes a value for each column into that column's gaps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill<T>(Columns<T> cells, ReadOnlySpan<T> values) where T : unmanaged
    {
        Kernel.Require(cells.Width == Width && cells.Length >= RowCount && values.Length >= Width);
        fixed (T* target = cells.Values, source = values)
        fixed (int* columns = _columns, rows = _rows)
        {
            for (nint gap = 0, count = _count, stride = cells.Stride; gap < count; gap++)
            {
                target[(columns[gap] * stride) + rows[gap]] = source[columns[gap]];
            }
        }
    }

    /// <summary>For each gap, adds slope x its column's value + intercept to its row's total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddUp<T>(ReadOnlySpan<double> values, double slope, double intercept, Span<T> totals)
        where T : unmanaged, INumber<T>
    {
        Kernel.Require(totals.Length >= RowCount && values.Length >= Width);
        fixed (T* total = totals)
        fixed (double* source = values)
        fixed (int* columns = _columns, rows = _rows)
        {
            for (nint gap = 0, count = _count; gap < count; gap++)
            {
                total[rows[gap]] += T.CreateTruncating((slope * source[columns[gap]]) + intercept);
            }
        }
    }

    // Two counting sorts: of the rows by their numbers of gaps, which the starts come in holding, and of the gaps by row.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortByRow()
    {
        (int[] starts, int[] firstWith, int[] unsorted, int incomplete, long entries) = (_starts, _firstWith, _chosen, 0, 0);
        Array.Clear(firstWith, 0, Width + 2);
        for (int row = 0, total = 0; row <= RowCount; row++)
        {
            unsorted[incomplete] = row;
            incomplete += starts[row] > 0 ? 1 : 0;
            starts[row] = total += starts[row];
        }

        for (int gap = _count - 1; gap >= 0; gap--)
        {
            _byRow[--starts[_rows[gap]]] = _columns[gap];
        }

        foreach (int row in unsorted.AsSpan(0, incomplete))
        {
            firstWith[Of(row).Length + 1]++;
        }

        for (int count = 1; count <= Width; count++)
        {
            firstWith[count] += firstWith[count - 1];
        }

        foreach (int row in unsorted.AsSpan(0, incomplete))
        {
            int count = Of(row).Length;
            (_incomplete[firstWith[count]++], Places[row]) = (row, entries);
            entries += (count + 1L) * (count + 2) / 2;
        }

        (_incompleteCount, Entries) = (incomplete, entries);
    }
}
