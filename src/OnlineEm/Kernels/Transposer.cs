using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>Copies the rows that begin at some offsets into columns. It trusts them as <see cref="ClaimedRows"/> says.</summary>
internal abstract class Transposer
{
    public static Transposer Native { get; } = VectorWidth.Native.Transposer();

    public abstract void ToDoubles(ReadOnlySpan<double> values, ReadOnlySpan<int> offsets, Columns<double> columns);

    /// <summary>Writes each cell less its column's centre. Both need room for the width rounded up to 4.</summary>
    /// <returns>Whether their sum is finite.</returns>
    public abstract bool ToSingles(
        ReadOnlySpan<double> values, ReadOnlySpan<int> offsets, ReadOnlySpan<double> centre, int width, Columns<float> columns);
}

internal sealed unsafe class Transposer<TDoubles, TSingles, TConversions> : Transposer
    where TDoubles : struct, ILanes<TDoubles, double>
    where TSingles : struct, ILanes<TSingles, float>
    where TConversions : struct, IConversions<TDoubles, TSingles>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ToDoubles(ReadOnlySpan<double> values, ReadOnlySpan<int> offsets, Columns<double> columns)
    {
        int width = columns.Width;
        nint stride = columns.Stride;
        Kernel.Require(offsets.Length == columns.Length);
        fixed (double* source = values, target = columns.Values)
        fixed (int* starts = offsets)
        {
            for (nint i = 0; i < offsets.Length; i += TDoubles.Count)
            {
                double* cells = source, column = target + i;
                for (double* last = source + width - 1; cells < last; cells += 2, column += 2 * stride)
                {
                    (TDoubles first, TDoubles second) = TConversions.LoadColumnPair(cells, starts + i);
                    TDoubles.Store(first, column);
                    TDoubles.Store(second, column + stride);
                }

                if (width % 2 == 1)
                {
                    TDoubles.Store(TConversions.LoadColumnPair(cells, starts + i).First, column);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool ToSingles(
        ReadOnlySpan<double> values, ReadOnlySpan<int> offsets, ReadOnlySpan<double> centre, int width, Columns<float> columns)
    {
        nint stride = columns.Stride;
        Kernel.Require(offsets.Length == columns.Length && offsets.Length % SingleKernel.Strip == 0
            && Math.Min(centre.Length, columns.Width) >= Kernel.RoundUp(width, 4));
        TSingles total = default;
        fixed (double* source = values, origin = centre)
        fixed (float* target = columns.Values)
        fixed (int* starts = offsets)
        {
            for (nint i = 0; i < offsets.Length; i += TSingles.Count)
            {
                float* column = target + i;
                for (nint j = 0; j < width; j += 4, column += 4 * stride)
                {
                    (TSingles a, TSingles b, TSingles c, TSingles d) =
                        TConversions.LoadColumnQuad(source + j, starts + i, origin + j);
                    TSingles.Store(a, column);
                    TSingles.Store(b, column + stride);
                    TSingles.Store(c, column + (2 * stride));
                    TSingles.Store(d, column + (3 * stride));

                    // Cells past a row's end are another row's, or anything at all, so they are not added.
                    total += j + 3 < width ? a + b + (c + d) : j + 2 < width ? a + b + c : j + 1 < width ? a + b : a;
                }
            }
        }

        return float.IsFinite(TSingles.Sum(total));
    }
}
