using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace OnlineEm.Kernels;

// With the precision P and g = P[missing, observed] (x - mean)[observed], the missing cells have the covariance
// C = inverse(P[missing, missing]) and the mean `mean - C g`, and leaving them out lowers the squared distance by g' C g.
// Sweeping [[P[missing, missing], g], [g', 0]] on the missing cells gives all three, so the cost follows the number of gaps.
internal sealed unsafe class GapKernel<TLanes, T> : GapKernel<T>
    where TLanes : struct, ILanes<TLanes, T>
    where T : unmanaged, INumber<T>
{
    public override int Lanes => TLanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int ListNaNs(ReadOnlySpan<T> values, Span<int> positions)
    {
        int count = 0, whole = values.Length - (values.Length % TLanes.Count);
        fixed (T* cells = values)
        {
            // A mask of 64 values at a time, since each one with a NaN costs a mispredicted branch.
            for (int first = 0; first < whole; first += 64)
            {
                (int length, ulong numbers) = (Math.Min(64, whole - first), 0);
                for (int j = 0; j < length; j += TLanes.Count)
                {
                    TLanes x = TLanes.Load(cells + first + j);
                    numbers |= TLanes.Above(x * x, TLanes.Constant(-1)) << j;
                }

                for (ulong bits = ~numbers & (ulong.MaxValue >> (64 - length)); bits != 0; bits &= bits - 1)
                {
                    positions[count++] = first + BitOperations.TrailingZeroCount(bits);
                }
            }
        }

        for (int j = whole; j < values.Length; j++)
        {
            if (T.IsNaN(values[j]))
            {
                positions[count++] = j;
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Marginalize(
        Columns<T> rows, Gaps gaps, ReadOnlySpan<T> pack, ReadOnlySpan<int> components, Columns<T> scores, Span<T> conditionals,
        Span<T> scratch)
    {
        nint width = rows.Width, lanes = TLanes.Count;
        Kernel.Require(pack.Length >= (1 + width) * width * lanes && conditionals.Length >= gaps.Entries * lanes
            && scratch.Length >= ((2 * width) + 1) * lanes && components.Length <= lanes && scores.Has(components)
            && gaps.Width == width && gaps.RowCount <= Math.Min(rows.Length, scores.Length));
        fixed (T* cells = rows.Values, means = pack, result = scores.Values, matrices = conditionals, deviations = scratch)
        {
            foreach (int row in gaps.IncompleteRows)
            {
                T* cell = cells + row, matrix = matrices + (gaps.Places[row] * lanes);
                for (nint j = 0; j < width * lanes; j += lanes, cell += rows.Stride)
                {
                    TLanes.Store(TLanes.Broadcast(*cell) - TLanes.Load(means + j), deviations + j);
                }

                ReadOnlySpan<int> missing = gaps.Of(row);
                Border(means + (width * lanes), width, deviations, missing, matrix);
                Sweep(matrix, missing.Length, deviations);
                for (int lane = 0; lane < components.Length; lane++)
                {
                    result[((nint)components[lane] * scores.Stride) + row] += deviations[lane];
                }
            }
        }
    }

    /// <summary>Writes the lower triangle of [[P[missing, missing], g], [g', 0]].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Border(T* precisions, nint width, T* deviations, ReadOnlySpan<int> missing, T* matrix)
    {
        nint lanes = TLanes.Count, length = width * lanes;
        for (int a = 0; a < missing.Length; a++)
        {
            TLanes.Store(default, deviations + (missing[a] * lanes));
            T* own = precisions + (missing[a] * length);
            foreach (int other in missing[..(a + 1)])
            {
                TLanes.Store(TLanes.Load(own + (other * lanes)), matrix);
                matrix += lanes;
            }
        }

        foreach (int column in missing)
        {
            // Two sums, so that each multiply-add need not wait for the one before.
            TLanes even = default, odd = default;
            T* own = precisions + (column * length);
            nint j = 0;
            for (; j + lanes < length; j += 2 * lanes)
            {
                even = TLanes.MultiplyAdd(TLanes.Load(own + j), TLanes.Load(deviations + j), even);
                odd = TLanes.MultiplyAdd(TLanes.Load(own + j + lanes), TLanes.Load(deviations + j + lanes), odd);
            }

            even = j < length ? TLanes.MultiplyAdd(TLanes.Load(own + j), TLanes.Load(deviations + j), even) : even;
            TLanes.Store(even + odd, matrix);
            matrix += lanes;
        }

        TLanes.Store(default, matrix);
    }

    /// <summary>The sweep operator (Goodnight 1979). It leaves the change in log-density at the start of the scratch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Sweep(T* matrix, nint count, T* column)
    {
        nint lanes = TLanes.Count;
        TLanes logDeterminant = default, least = TLanes.Constant(typeof(T) == typeof(float) ? 1e-30 : 1e-280);
        T* entry = matrix;
        for (nint p = 0; p < count; p++)
        {
            // With its row and column moved out and -1 for the pivot, one update serves every entry.
            entry = matrix + (p * (p + 1) / 2 * lanes);
            for (nint i = 0; i <= count; entry += (i < p ? 1 : i + 1) * lanes, i++)
            {
                TLanes.Store(TLanes.Load(entry), column + (i * lanes));
                TLanes.Store(default, entry);
            }

            TLanes pivot = TLanes.KeepAbove(TLanes.Load(column + (p * lanes)), least, least);
            TLanes inverse = TLanes.Constant(-1) / pivot;
            TLanes.Store(TLanes.Constant(-1), column + (p * lanes));
            logDeterminant += Functions<TLanes, T>.Log(pivot);
            entry = matrix;
            for (T* last = column; last <= column + (count * lanes); last += lanes)
            {
                TLanes multiple = TLanes.Load(last) * inverse;
                for (T* other = column; other <= last; other += lanes, entry += lanes)
                {
                    TLanes.Store(TLanes.MultiplyAdd(multiple, TLanes.Load(other), TLanes.Load(entry)), entry);
                }
            }
        }

        TLanes constants = TLanes.Constant(count * Constants.LogSqrt2Pi);
        TLanes.Store(TLanes.MultiplyAdd(logDeterminant + TLanes.Load(entry - lanes), TLanes.Constant(-0.5), constants), column);
    }
}
