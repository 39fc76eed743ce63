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
        for (int i = 0, count = 0; i < rows.Count; i++)
        {
            Row row = rows[i];
            ReadOnlySpan<double> values = row.Values;
            float length = 0;
            for (int cell = 0; cell < values.Length; cell++)
            {
                // Each cell is written, and the next overwrites it if it is not kept: a branch could not be predicted.
                (int column, float value) = (columns[row.ColumnAt(cell)], (float)values[cell]);
                int isKept = (column >= 0 ? 1 : 0) & (value > 0 ? 1 : 0);
                _cells[count] = (column, value);
                count += isKept;
            }

            _starts[i + 1] = count;
            foreach ((_, float value) in this[i])
            {
                length += value;
            }

            (Weights[i], Lengths[i]) = ((float)(rows.WeightAt(i) / MeanWeight), length);
            MeanLength += (double)Weights[i] * length / rows.Count;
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
