using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class Kernel<TLanes>
{
    // A little below this, posteriors would turn subnormal, and arithmetic on those is slow.
    private const double LowestExponent = -690;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        Require(left.Length == right.Length);
        fixed (double* a = left, b = right)
        {
            TLanes products = default;
            nint i = 0;
            for (; i + TLanes.Count <= left.Length; i += TLanes.Count)
            {
                products = TLanes.MultiplyAdd(TLanes.Load(a + i), TLanes.Load(b + i), products);
            }

            double total = TLanes.Sum(products);
            for (; i < left.Length; i++)
            {
                total += a[i] * b[i];
            }

            return total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Rescale(Span<double> values, double slope, double intercept)
    {
        Require(values.Length % Strip == 0);
        TLanes a = TLanes.Broadcast(slope), b = TLanes.Broadcast(intercept);
        fixed (double* start = values)
        {
            for (double* v = start, end = start + values.Length; v < end; v += TLanes.Count)
            {
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Load(v), a, b), v);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Posteriors(Columns scores, Span<double> logDensities)
    {
        Require(logDensities.Length >= scores.Length);
        nint stride = scores.Stride, lanes = TLanes.Count;
        fixed (double* cells = scores.Values, result = logDensities)
        {
            // Three short loops over the tile, so that no step waits for the one before it on the same rows.
            double* end = cells + scores.Values.Length;
            TLanes lowest = TLanes.Broadcast(LowestLogDensity);
            for (nint i = 0; i < scores.Length; i += lanes)
            {
                TLanes largest = lowest;
                for (double* s = cells + i; s < end; s += stride)
                {
                    largest = TLanes.Max(largest, TLanes.KeepAbove(TLanes.Load(s), lowest, lowest));
                }

                TLanes.Store(largest, result + i);
            }

            for (double* column = cells; column < end; column += stride)
            {
                Exponentiate(column, result, scores.Length);
            }

            for (nint i = 0; i < scores.Length; i += lanes)
            {
                TLanes total = default;
                for (double* s = cells + i; s < end; s += stride)
                {
                    total += TLanes.Load(s);
                }

                TLanes inverse = TLanes.Broadcast(1) / total;
                for (double* s = cells + i; s < end; s += stride)
                {
                    TLanes.Store(TLanes.Load(s) * inverse, s);
                }

                TLanes.Store(TLanes.Load(result + i) + Log(total), result + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (int Count, double Mass) Select(
        ReadOnlySpan<double> posteriors, ReadOnlySpan<double> rowWeights, double threshold, Span<byte> rows, Span<double> masses)
    {
        int length = rowWeights.Length;
        Require(length % MaximumLanes == 0 && length <= 256
            && posteriors.Length >= length && rows.Length >= length && masses.Length >= length);
        TLanes bound = TLanes.Broadcast(threshold), total = default;
        nint count = 0;
        fixed (double* posterior = posteriors, weight = rowWeights, mass = masses)
        fixed (byte* listed = rows)
        fixed (ulong* positions = BitPositions.Table)
        {
            // Eight rows at a time and no branch, which would be mispredicted for every other row.
            for (int first = 0; first < length; first += 8)
            {
                ulong mask = 0;
                for (int lane = 0; lane < 8; lane += TLanes.Count)
                {
                    TLanes share =
                        TLanes.KeepAbove(TLanes.Load(posterior + first + lane), bound, default)
                        * TLanes.Load(weight + first + lane);
                    TLanes.Store(share, mass + first + lane);
                    total += share;
                    mask |= TLanes.Above(share, default) << lane;
                }

                Unsafe.WriteUnaligned(listed + count, positions[mask] + ((ulong)first * BitPositions.OneInEachByte));
                count += BitOperations.PopCount(mask);
            }
        }

        return ((int)count, TLanes.Sum(total));
    }

    /// <summary>Replaces each score by exp(score - largest).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Exponentiate(double* scores, double* largest, nint length)
    {
        TLanes lowest = TLanes.Broadcast(LowestLogDensity), least = TLanes.Broadcast(LowestExponent);
        for (nint i = 0; i < length; i += TLanes.Count)
        {
            TLanes score = TLanes.KeepAbove(TLanes.Load(scores + i), lowest, lowest);
            TLanes.Store(Exp(TLanes.Max(score - TLanes.Load(largest + i), least)), scores + i);
        }
    }
}
