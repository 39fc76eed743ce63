using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class Kernel<TLanes>
{
    // Below about -708 the vector exponential leaves its fast path and its results turn subnormal.
    private const double LowestExponent = -690;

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
        nint stride = scores.Stride;
        fixed (double* cells = scores.Values, result = logDensities)
        {
            double* end = cells + scores.Values.Length;
            for (int first = 0; first < scores.Length; first += TLanes.Count)
            {
                TLanes lowest = TLanes.Broadcast(LowestLogDensity), largest = lowest;
                for (double* s = cells + first; s < end; s += stride)
                {
                    TLanes score = TLanes.KeepAbove(TLanes.Load(s), lowest, lowest);
                    TLanes.Store(score, s);
                    largest = TLanes.Max(largest, score);
                }

                TLanes total = default;
                for (double* s = cells + first; s < end; s += stride)
                {
                    TLanes share = TLanes.Exp(TLanes.Max(TLanes.Load(s) - largest, TLanes.Broadcast(LowestExponent)));
                    TLanes.Store(share, s);
                    total += share;
                }

                TLanes inverse = TLanes.Broadcast(1) / total;
                for (double* s = cells + first; s < end; s += stride)
                {
                    TLanes.Store(TLanes.Load(s) * inverse, s);
                }

                TLanes.Store(largest + TLanes.Log(total), result + first);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (int Count, double Mass) Select(
        ReadOnlySpan<double> posteriors, ReadOnlySpan<double> rowWeights, double threshold, Span<int> rows, Span<double> masses)
    {
        int length = Padded(rowWeights.Length);
        Require(posteriors.Length >= length && rows.Length >= length && masses.Length >= length);
        TLanes bound = TLanes.Broadcast(threshold);
        nint count = 0;
        double total = 0;
        fixed (double* posterior = posteriors, weight = rowWeights, mass = masses)
        fixed (int* listed = rows)
        {
            // A mask of 64 rows costs one mispredicted branch, where a test per row would cost dozens.
            for (int first = 0; first < length; first += 64)
            {
                ulong mask = 0;
                for (int i = 0, stop = Math.Min(64, length - first); i < stop; i += TLanes.Count)
                {
                    mask |= TLanes.Above(TLanes.Load(posterior + first + i), bound) << i;
                }

                for (mask &= ulong.MaxValue >> Math.Max(0, first + 64 - rowWeights.Length); mask != 0; mask &= mask - 1)
                {
                    int row = first + BitOperations.TrailingZeroCount(mask);
                    listed[count] = row;
                    total += mass[count++] = posterior[row] * weight[row];
                }
            }
        }

        return ((int)count, total);
    }
}
