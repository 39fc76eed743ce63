using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Sparse rows in single precision, with their lengths and weights scaled to average 1.</summary>
/// <remarks>Missing cells are dropped, and so are rare columns, which tie rows together in chance handfuls.</remarks>
internal sealed class Bags
{
    private const int LeastRowsPerColumn = 5;

    private readonly (int Column, float Value)[] _cells;
    private readonly int[] _starts;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Bags(RowRange rows)
    {
        (int[] columns, Width, int cells) = Renumber(rows);
        (_cells, _starts) = (GC.AllocateUninitializedArray<(int, float)>(cells + 1), new int[rows.Count + 1]);
        (Weights, Lengths, MeanWeight) = (new float[rows.Count], new float[rows.Count], rows.TotalWeight() / rows.Count);
        var others = new (int Column, float Value)[Width + 1];
        for (int i = 0; i < rows.Count; i++)
        {
            (int count, Lengths[i]) = Pack(rows[i], columns, _cells.AsSpan(_starts[i]), others);
            (_starts[i + 1], Weights[i]) = (_starts[i] + count, (float)(rows.WeightAt(i) / MeanWeight));
            MeanLength += (double)Weights[i] * Lengths[i] / rows.Count;
        }

        float scale = (float)(1 / (MeanLength = Math.Max(MeanLength, 1e-20)));
        foreach (ref (int Column, float Value) cell in _cells.AsSpan(0, _starts[^1]))
        {
            cell.Value *= scale;
        }

        TensorPrimitives.Multiply(Lengths, scale, Lengths);
    }

    public int Count => Weights.Length;

    /// <summary>The number of columns kept.</summary>
    public int Width { get; }

    public float[] Weights { get; }

    /// <summary>The sum of each row's values.</summary>
    public float[] Lengths { get; }

    /// <summary>What the weights were divided by.</summary>
    public double MeanWeight { get; }

    /// <summary>What the values were divided by.</summary>
    public double MeanLength { get; }

    public ReadOnlySpan<(int Column, float Value)> this[int row] => _cells.AsSpan(_starts[row].._starts[row + 1]);

    /// <summary>Writes the cells that are kept, the ones first, and gives their number and sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static (int Count, float Length) Pack(
        Row row, int[] columns, Span<(int, float)> cells, Span<(int, float Value)> others)
    {
        ReadOnlySpan<double> values = row.Values;
        int ones = 0, rest = 0;
        for (int i = 0; i < values.Length; i++)
        {
            // A cell is written to both lists, and overwritten where it does not belong: a branch could not be predicted.
            (int column, float value) = (columns[row.ColumnAt(i)], (float)values[i]);
            int isKept = (column >= 0 ? 1 : 0) & (value > 0 ? 1 : 0);
            int isOne = BitConverter.SingleToInt32Bits(value) == BitConverter.SingleToInt32Bits(1) ? 1 : 0;
            cells[ones] = others[rest] = (column, value);
            (ones, rest) = (ones + (isKept & isOne), rest + (isKept & ~isOne));
        }

        float length = ones;
        foreach ((_, float value) in others[..rest])
        {
            length += value;
        }

        others[..rest].CopyTo(cells[ones..]);
        return (ones + rest, length);
    }

    /// <summary>Each column's new number, or -1 if it is rare, with the number of columns kept and of their cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int[] Columns, int Width, int Cells) Renumber(RowRange rows)
    {
        int[] uses = new int[rows.Width];
        for (int i = 0; i < rows.Count; i++)
        {
            Row row = rows[i];
            for (int cell = 0; cell < row.Values.Length; cell++)
            {
                uses[row.ColumnAt(cell)]++;
            }
        }

        (int width, int cells) = (0, 0);
        int least = Math.Clamp(Math.Min(rows.Count / 50, uses.Max() / 2), 1, LeastRowsPerColumn);
        foreach (ref int column in uses.AsSpan())
        {
            (cells, column) = column >= least ? (cells + column, width++) : (cells, -1);
        }

        return (uses, Math.Max(1, width), cells);
    }
}
