using OnlineEm.Kernels;

namespace OnlineEm.Rows;

/// <summary>Weighted rows in memory, one after another.</summary>
/// <param name="width">The length of a row.</param>
/// <param name="byteLimit">The size at which the block counts as full.</param>
internal sealed class RowBlock(int width, long byteLimit = long.MaxValue)
{
    // A row costs its cells, its weight and its place in a shuffled order.
    private const int BytesBesideCells = sizeof(double) + sizeof(int);

    // Pages that are never written cost nothing, so growing in large jumps saves copying without costing memory.
    private const int Growth = 16;

    private readonly int _rowLimit = (int)Math.Clamp(byteLimit / BytesPerRow(width), 1, (Array.MaxLength - Kernel.MaximumLanes) / width);
    private double[] _values = [];
    private double[] _weights = [];

    public int Width => width;

    public int Count { get; private set; }

    public bool IsFull => Count >= _rowLimit;

    /// <summary>The cells, followed by enough slack to read the last row in whole vectors.</summary>
    public ReadOnlySpan<double> Values => _values;

    public ReadOnlySpan<double> Weights => _weights.AsSpan(0, Count);

    public RowRange All => new(this, null, 0, Count);

    public Row this[int index] => new(_values.AsSpan(index * width, width));

    public static long BytesPerRow(int width) => ((long)width * sizeof(double)) + BytesBesideCells;

    public void Add(Row row, double weight)
    {
        if (Count == _weights.Length)
        {
            Grow();
        }

        row.CopyTo(_values.AsSpan(Count * width, width));
        _weights[Count++] = weight;
    }

    public void Clear() => Count = 0;

    /// <summary>Keeps each row with the given probability, in the same order.</summary>
    public void Thin(double probability, Random random)
    {
        int count = Count;
        Clear();
        for (int i = 0; i < count; i++)
        {
            if (random.NextDouble() < probability)
            {
                Add(this[i], _weights[i]);
            }
        }
    }

    private void Grow()
    {
        int capacity = (int)Math.Min(Math.Max((long)Count * Growth, Math.Max(1, 4096 / width)), Math.Max(_rowLimit, Count + 1L));
        double[] values = GC.AllocateUninitializedArray<double>((capacity * width) + Kernel.MaximumLanes);
        double[] weights = GC.AllocateUninitializedArray<double>(capacity);
        _values.AsSpan(0, Count * width).CopyTo(values);
        Weights.CopyTo(weights);
        (_values, _weights) = (values, weights);
    }
}
