using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Where the missing cells of some rows are.</summary>
internal sealed class Gaps(int mostRows)
{
    private readonly int[] _starts = new int[mostRows + 1], _incomplete = new int[mostRows], _chosen = new int[mostRows];
    private int[] _columns = [], _rows = [], _firstWith = [];
    private int _incompleteCount;

    public int Width { get; private set; }

    public int RowCount { get; private set; }

    /// <summary>Each gap's column, row by row.</summary>
    public ReadOnlySpan<int> Columns => _columns.AsSpan(0, _starts[RowCount]);

    /// <summary>Each gap's row.</summary>
    public ReadOnlySpan<int> Rows => _rows.AsSpan(0, _starts[RowCount]);

    /// <summary>The rows with gaps, the fewest gaps first, so that the processor can predict the loops over them.</summary>
    public ReadOnlySpan<int> IncompleteRows => _incomplete.AsSpan(0, _incompleteCount);

    /// <summary>Where each incomplete row's triangular matrix begins. It has a row for each gap, and one more.</summary>
    public long[] Places { get; } = new long[mostRows];

    /// <summary>The entries of all those matrices.</summary>
    public long Entries { get; private set; }

    /// <summary>A row's missing columns, ascending.</summary>
    public ReadOnlySpan<int> Of(int row) => _columns.AsSpan(_starts[row], _starts[row + 1] - _starts[row]);

    /// <summary>Those of the given rows that have gaps. The list is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> IncompleteAmong(ReadOnlySpan<byte> rows)
    {
        (int[] starts, int[] chosen, int count) = (_starts, _chosen, 0);
        foreach (int row in rows)
        {
            chosen[count] = row;
            count += starts[row + 1] > starts[row] ? 1 : 0;
        }

        return chosen.AsSpan(0, count);
    }

    /// <summary>Looks at the rows that begin at the offsets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(ReadOnlySpan<double> values, ReadOnlySpan<int> offsets, int width)
    {
        if (_columns.Length < offsets.Length * width || _firstWith.Length < width + 2)
        {
            (_columns, _rows, _firstWith) = (new int[offsets.Length * width], new int[offsets.Length * width], new int[width + 2]);
        }

        (Width, RowCount, Entries) = (width, offsets.Length, 0);
        Span<int> firstWith = _firstWith.AsSpan(0, width + 2);
        firstWith.Clear();
        for (int i = 0; i < offsets.Length; i++)
        {
            int start = _starts[i], count = Kernel.Native.FindGaps(values.Slice(offsets[i], width), _columns.AsSpan(start));
            _starts[i + 1] = start + count;
            firstWith[count + 1] += count > 0 ? 1 : 0;
        }

        // A counting sort.
        for (int count = 1; count < firstWith.Length; count++)
        {
            firstWith[count] += firstWith[count - 1];
        }

        _incompleteCount = firstWith[^1];
        for (int i = 0; i < offsets.Length; i++)
        {
            if (_starts[i + 1] - _starts[i] is > 0 and int count)
            {
                (_incomplete[firstWith[count]++], Places[i]) = (i, Entries);
                Entries += (count + 1L) * (count + 2) / 2;
                for (int gap = _starts[i]; gap < _starts[i + 1]; gap++)
                {
                    _rows[gap] = i;
                }
            }
        }
    }

    /// <summary>Writes a value for each column into that column's gaps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill<T>(Columns<T> cells, ReadOnlySpan<T> values) where T : unmanaged
    {
        ReadOnlySpan<int> columns = Columns, rows = _rows.AsSpan(0, columns.Length);
        for (int gap = 0; gap < columns.Length; gap++)
        {
            cells.Values[(columns[gap] * cells.Stride) + rows[gap]] = values[columns[gap]];
        }
    }
}
