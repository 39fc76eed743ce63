using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        Require(left.Length == right.Length);
        fixed (double* a = left, b = right)
        {
            TLanes products = default;
            nint i = 0;
            if (left.Length > 8 * Strip)
            {
                // Four sums, so that no multiply-add waits for the one before.
                TLanes second = default, third = default, fourth = default;
                for (nint n = TLanes.Count; i + (4 * n) <= left.Length; i += 4 * n)
                {
                    products = TLanes.MultiplyAdd(TLanes.Load(a + i), TLanes.Load(b + i), products);
                    second = TLanes.MultiplyAdd(TLanes.Load(a + i + n), TLanes.Load(b + i + n), second);
                    third = TLanes.MultiplyAdd(TLanes.Load(a + i + (2 * n)), TLanes.Load(b + i + (2 * n)), third);
                    fourth = TLanes.MultiplyAdd(TLanes.Load(a + i + (3 * n)), TLanes.Load(b + i + (3 * n)), fourth);
                }

                products += second + (third + fourth);
            }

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
    public override double Sum(ReadOnlySpan<double> values)
    {
        fixed (double* start = values)
        {
            TLanes even = default, odd = default;
            nint i = 0;
            for (; i + (2 * TLanes.Count) <= values.Length; i += 2 * TLanes.Count)
            {
                even += TLanes.Load(start + i);
                odd += TLanes.Load(start + i + TLanes.Count);
            }

            double total = TLanes.Sum(even + odd);
            for (; i < values.Length; i++)
            {
                total += start[i];
            }

            return total;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddMultiple(ReadOnlySpan<double> values, double multiple, Span<double> totals)
    {
        Require(totals.Length >= values.Length);
        fixed (double* source = values, total = totals)
        {
            nint i = 0;
            for (TLanes factor = TLanes.Broadcast(multiple); i + TLanes.Count <= values.Length; i += TLanes.Count)
            {
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Load(source + i), factor, TLanes.Load(total + i)), total + i);
            }

            for (; i < values.Length; i++)
            {
                total[i] = double.MultiplyAddEstimate(source[i], multiple, total[i]);
            }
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
}
