using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Rows;

/// <summary>Weighted rows in memory, row-major. A sparse block omits zeros. It is full at <c>byteLimit</c> bytes.</summary>
internal sealed class RowBlock(int width, long byteLimit = long.MaxValue, bool sparse = false)
{
    // Beside its cells a row has a weight and a place in a shuffled order, and if sparse an end and an index per cell.
    private readonly int _bytesPerRow = sizeof(double) + sizeof(int) + (sparse ? sizeof(int) : 0);
    private readonly int _bytesPerCell = sizeof(double) + (sparse ? sizeof(int) : 0);
    private readonly int _cellLimit = Array.MaxLength - Kernel.Slack - width;
    private double[] _values = [], _weights = [];
    private int[] _indices = [], _ends = [];
    private int _cells;

    // It ends at or after the last row that has a label.
    private int[] _labels = [];

    public int Width => width;

    public bool IsSparse => sparse;

    public int Count { get; private set; }

    /// <summary>Whether any row has a weight other than 1.</summary>
    public bool IsWeighted { get; private set; }

    /// <summary>Whether any row has a <see cref="Row.Label"/>.</summary>
    public bool IsLabelled { get; private set; }

    public long Bytes => ((long)_cells * _bytesPerCell) + ((long)Count * _bytesPerRow);

    public bool IsFull => Bytes >= byteLimit || _cells >= _cellLimit || Count >= _cellLimit;

    /// <summary>The cells, followed by enough slack to read the last row in whole vectors.</summary>
    public ReadOnlySpan<double> Values => _values;

    /// <summary>The cells alone.</summary>
    public ReadOnlySpan<double> Cells => _values.AsSpan(0, _cells);

    /// <summary>The column of each cell, if the block is sparse.</summary>
    public ReadOnlySpan<int> Columns => _indices.AsSpan(0, sparse ? _cells : 0);

    public ReadOnlySpan<double> Weights => _weights.AsSpan(0, Count);

    public RowRange All => new(this, null, 0, Count);

    public Row this[int index]
    {
        get
        {
            if (!sparse)
            {
                return new Row(_values.AsSpan(index * width, width)) { Label = LabelAt(index) };
            }

            int start = index == 0 ? 0 : _ends[index - 1], length = _ends[index] - start;
            return new Row(width, _values.AsSpan(start, length), _indices.AsSpan(start, length)) { Label = LabelAt(index) };
        }
    }

    public int LabelAt(int index) => index < _labels.Length ? _labels[index] : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Row row, double weight)
    {
        int room = _cells + (sparse ? row.Values.Length : width) + Kernel.Slack;
        if (Count == _weights.Length || room > _values.Length)
        {
            Grow(room);
        }

        if (sparse)
        {
            AddNonZeros(row);
        }
        else
        {
            row.CopyTo(_values.AsSpan(_cells, width));
            _cells += width;
        }

        if (row.Label > 0 || Count < _labels.Length)
        {
            Array.Resize(ref _labels, Count < _labels.Length ? _labels.Length : (int)Math.Min((2L * Count) + 64, Array.MaxLength));
            (_labels[Count], IsLabelled) = (row.Label, IsLabelled || row.Label > 0);
        }

        _weights[Count++] = weight;
        IsWeighted |= weight != 1;
    }

    public void Clear() => (Count, _cells, IsWeighted, IsLabelled) = (0, 0, false, false);

    /// <summary>Releases spare capacity of more than a tenth.</summary>
    public void TrimExcess()
    {
        Trim(ref _values, _cells + Kernel.Slack);
        Trim(ref _indices, _cells + Kernel.Slack);
        Trim(ref _weights, Count);
        Trim(ref _ends, Count);

        static void Trim<T>(ref T[] array, int used) => Array.Resize(ref array, array.Length > 1.1 * used ? used : array.Length);
    }

    /// <summary>Keeps each row with the given probability, in the same order.</summary>
    public void Thin(double probability, Random random)
    {
        int count = Count;
        Clear();
        for (int i = 0, start = 0; i < count; i++)
        {
            // Rows only move toward the front, so none is overwritten before it is read.
            int length = sparse ? _ends[i] - start : width;
            if (random.NextDouble() < probability)
            {
                ReadOnlySpan<int> columns = sparse ? _indices.AsSpan(start, length) : [];
                Add(new Row(width, _values.AsSpan(start, length), columns) { Label = LabelAt(i) }, _weights[i]);
            }

            start += length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddNonZeros(Row row)
    {
        ReadOnlySpan<double> values = row.Values;
        for (int i = 0; i < values.Length; i++)
        {
            double value = values[i];
            (_values[_cells], _indices[_cells]) = (value, row.ColumnAt(i));
            _cells += value == 0 ? 0 : 1;
        }

        _ends[Count] = _cells;
    }

    private void Grow(int cells)
    {
        if (Count == _weights.Length)
        {
            long most = byteLimit / (_bytesPerRow + (sparse ? 0 : (long)width * _bytesPerCell));
            Resize(ref _weights, Count, Count + 1, most + 1);
            Resize(ref _ends, sparse ? Count : 0, sparse ? _weights.Length : 0, 0);
        }

        if (cells > _values.Length)
        {
            Resize(ref _values, _cells, cells, (byteLimit / _bytesPerCell) + width + Kernel.Slack);
            Resize(ref _indices, sparse ? _cells : 0, sparse ? _values.Length : 0, 0);
        }
    }

    // Pages that are never written cost nothing, so growing in large jumps saves copying without costing memory.
    private static void Resize<T>(ref T[] array, int used, int least, long most)
    {
        long wanted = Math.Min(Math.Max(4096, 64L * array.Length), Math.Min(most, Array.MaxLength));
        T[] larger = GC.AllocateUninitializedArray<T>((int)Math.Max(least, wanted));
        array.AsSpan(0, used).CopyTo(larger);
        array = larger;
    }
}
