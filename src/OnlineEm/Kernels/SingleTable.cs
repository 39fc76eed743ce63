using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Each component's mean and its whitening matrix W over √2, rounded to singles, with the offset -W mean.</summary>
/// <remarks>
/// A component has its mean, and then a scale and an offset for each column if W is diagonal. Otherwise W follows four rows at a
/// time: their offsets, and then their entries column by column. The first block takes the rows that are left over.
/// </remarks>
internal sealed class SingleTable
{
    private const double RootHalf = 0.7071067811865476;

    public SingleTable(int count, int width, bool diagonal)
    {
        (Width, IsDiagonal, Stride, Turns) = (width, diagonal, diagonal ? 3 * width : width, diagonal ? width : 0);
        for (int end = width; end > 0 && !diagonal; end -= 4)
        {
            (Stride, Turns) = (Stride + (4 * (1 + end)), Turns + (end < 4 ? end : end - 3));
        }

        Values = new float[count * Stride];
    }

    public int Width { get; }

    public bool IsDiagonal { get; }

    /// <summary>The numbers of one component.</summary>
    public int Stride { get; }

    /// <summary>The turns of the inner loop that scores some rows under one component.</summary>
    public int Turns { get; }

    public float[] Values { get; }

    public ReadOnlySpan<float> Mean(int component) => Values.AsSpan(component * Stride, Width);

    /// <summary>Packs a component, given W as its diagonal or as <see cref="Panels"/>.</summary>
    /// <returns>What rounding has added to log |W|.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Pack(int component, ReadOnlySpan<double> mean, ReadOnlySpan<double> whitening)
    {
        Span<float> own = Values.AsSpan(component * Stride, Stride);
        (int at, double error) = (Width, 0);
        for (int j = 0; j < Width; j++)
        {
            double scale = RootHalf * whitening[IsDiagonal ? j : Panels.IndexOf(j, j)];
            (own[j], error) = ((float)mean[j], error + ((float)scale / scale) - 1);
            if (IsDiagonal)
            {
                (own[at++], own[at++]) = ((float)scale, (float)(-mean[j] * (float)scale));
            }
        }

        for (int end = ((Width - 1) % 4) + 1; end <= Width && !IsDiagonal; at += 4 * (1 + end), end += 4)
        {
            for (int row = Math.Max(0, end - 4), lane = 0; row < end; row++, lane++)
            {
                ReadOnlySpan<double> entries = whitening[Panels.IndexOf(row, 0)..];
                double offset = 0;
                for (int j = 0; j <= row; j++)
                {
                    offset -= mean[j] * (own[at + (4 * (1 + j)) + lane] = (float)(RootHalf * entries[j * Panels.Height]));
                }

                own[at + lane] = (float)offset;
            }
        }

        return error;
    }
}
