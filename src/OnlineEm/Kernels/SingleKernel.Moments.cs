using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

internal sealed unsafe partial class SingleKernel<TLanes, TDoubles, TConversions>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (int Count, double Mass) Select(
        ReadOnlySpan<float> posteriors, ReadOnlySpan<double> rowWeights, int rowCount, float threshold, Span<byte> rows,
        Span<double> masses)
    {
        int length = rowWeights.Length;
        Kernel.Require(length <= 256 && length % Strip == 0 && posteriors.Length >= length && rows.Length >= length
            && masses.Length >= length && rowCount <= length);
        (nint count, double total) = (0, 0);
        fixed (float* posterior = posteriors)
        fixed (double* weight = rowWeights, mass = masses)
        fixed (byte* listed = rows)
        fixed (ulong* positions = BitPositions.Table)
        {
            for (int first = 0; first < rowCount; first += 16)
            {
                ulong mask = 0;
                for (int lane = 0; lane < 16; lane += TLanes.Count)
                {
                    mask |= TLanes.Above(TLanes.Load(posterior + first + lane), TLanes.Broadcast(threshold)) << lane;
                }

                mask &= ~0UL >> (64 - Math.Min(16, rowCount - first));
                ulong start = (ulong)first * BitPositions.OneInEachByte;
                Unsafe.WriteUnaligned(listed + count, positions[mask & 255] + start);
                count += BitOperations.PopCount(mask & 255);
                Unsafe.WriteUnaligned(listed + count, positions[mask >> 8] + start + (8 * BitPositions.OneInEachByte));
                count += BitOperations.PopCount(mask >> 8);
            }

            // Converting every row costs as much as looking up one in ten.
            if (10 * count > length)
            {
                return ((int)count, WriteMasses(posterior, weight, length, threshold, mass));
            }

            for (nint i = 0; i < count; i++)
            {
                nint row = listed[i];
                total += mass[row] = posterior[row] * weight[row];
            }
        }

        return ((int)count, total);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Scatter(ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums, Span<double> scratch)
    {
        int width = centre.Length, count = rows.Count, whole = Kernel.RoundUp(width, Kernel.Slack), lanes = TLanes.Count;
        nint padded = Kernel.Padded(width);
        Kernel.Require(
            sums.Length >= (1 + Kernel.RoundUp(width, 4)) * padded && scratch.Length >= ScatterScratchLength(count, width));

        // The scratch gets the centre, and a pair of rows of singles per claimed row: its deviation, and mass x deviation.
        // A block may take two pairs at a time, so an odd one out is followed by zeros.
        scratch[(whole - Kernel.Slack)..whole].Clear();
        centre.CopyTo(scratch);
        scratch.Slice((1 + count) * whole, whole).Clear();
        fixed (double* values = rows.Values, masses = rows.Masses, total = sums, origin = scratch)
        fixed (int* offsets = rows.Offsets)
        fixed (byte* listed = rows.Rows)
        {
            float* pairs = (float*)(origin + whole);
            for (int j = 0; j < width; j += lanes)
            {
                TLanes sum = default;
                float* pair = pairs + j;
                for (nint i = 0; i < count; i++, pair += 2 * whole)
                {
                    nint row = listed[i];
                    TLanes deviation = TConversions.Narrow(values + offsets[row] + j, origin + j);
                    TLanes weighted = deviation * TLanes.Broadcast((float)masses[row]);
                    TLanes.Store(deviation, pair);
                    TLanes.Store(weighted, pair + whole);
                    sum += weighted;
                }

                AddTo(sum, total + j, padded - j);
            }

            for (int row = 0; row < width; row += 4)
            {
                (int column, int end) = (0, Math.Min(row + 4, width));
                double* target = total + ((1 + row) * padded);
                for (; column + lanes < end; column += 2 * lanes)
                {
                    AddWideBlock(pairs + column, pairs + whole + row, count, 2 * whole, target + column, padded, padded - column);
                }

                if (column < end)
                {
                    AddBlock(pairs + column, pairs + whole + row, count, 2 * whole, target + column, padded, padded - column);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double WriteMasses(float* posteriors, double* weights, nint length, float threshold, double* masses)
    {
        (TDoubles lowerTotal, TDoubles upperTotal, TLanes bound) = (default, default, TLanes.Broadcast(threshold));
        for (nint i = 0; i < length; i += TLanes.Count)
        {
            (TDoubles lower, TDoubles upper) = TConversions.Widen(TLanes.KeepAbove(TLanes.Load(posteriors + i), bound, default));
            (lower, upper) = (lower * TDoubles.Load(weights + i), upper * TDoubles.Load(weights + i + Upper));
            TDoubles.Store(upper, masses + i + Upper);
            TDoubles.Store(lower, masses + i);
            (lowerTotal, upperTotal) = (lowerTotal + lower, upperTotal + upper);
        }

        return TDoubles.Sum(lowerTotal + upperTotal);
    }

    /// <summary>Adds four rows by two vectors of the scatter matrix, summed over all the pairs in the scratch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddWideBlock(
        float* deviation, float* weighted, int count, nint next, double* total, nint padded, nint room)
    {
        TLanes a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
        for (int i = 0; i < count; i++, deviation += next, weighted += next)
        {
            TLanes x = TLanes.Load(deviation), y = TLanes.Load(deviation + TLanes.Count), f = TLanes.Broadcast(weighted[0]);
            (a0, b0, f) = (TLanes.MultiplyAdd(x, f, a0), TLanes.MultiplyAdd(y, f, b0), TLanes.Broadcast(weighted[1]));
            (a1, b1, f) = (TLanes.MultiplyAdd(x, f, a1), TLanes.MultiplyAdd(y, f, b1), TLanes.Broadcast(weighted[2]));
            (a2, b2, f) = (TLanes.MultiplyAdd(x, f, a2), TLanes.MultiplyAdd(y, f, b2), TLanes.Broadcast(weighted[3]));
            (a3, b3) = (TLanes.MultiplyAdd(x, f, a3), TLanes.MultiplyAdd(y, f, b3));
        }

        AddRows(a0, a1, a2, a3, total, padded, room);
        AddRows(b0, b1, b2, b3, total + TLanes.Count, padded, room - TLanes.Count);
    }

    /// <summary>
    /// The same for one vector. It takes two pairs at a time, so that no multiply-add waits for the one before.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock(float* deviation, float* weighted, int count, nint next, double* total, nint padded, nint room)
    {
        TLanes a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
        for (int i = 0; i < count; i += 2, deviation += 2 * next, weighted += 2 * next)
        {
            TLanes x = TLanes.Load(deviation), y = TLanes.Load(deviation + next);
            a0 = TLanes.MultiplyAdd(x, TLanes.Broadcast(weighted[0]), a0);
            a1 = TLanes.MultiplyAdd(x, TLanes.Broadcast(weighted[1]), a1);
            a2 = TLanes.MultiplyAdd(x, TLanes.Broadcast(weighted[2]), a2);
            a3 = TLanes.MultiplyAdd(x, TLanes.Broadcast(weighted[3]), a3);
            b0 = TLanes.MultiplyAdd(y, TLanes.Broadcast(weighted[next]), b0);
            b1 = TLanes.MultiplyAdd(y, TLanes.Broadcast(weighted[next + 1]), b1);
            b2 = TLanes.MultiplyAdd(y, TLanes.Broadcast(weighted[next + 2]), b2);
            b3 = TLanes.MultiplyAdd(y, TLanes.Broadcast(weighted[next + 3]), b3);
        }

        AddRows(a0 + b0, a1 + b1, a2 + b2, a3 + b3, total, padded, room);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRows(TLanes a, TLanes b, TLanes c, TLanes d, double* total, nint padded, nint room)
    {
        AddTo(a, total, room);
        AddTo(b, total + padded, room);
        AddTo(c, total + (2 * padded), room);
        AddTo(d, total + (3 * padded), room);
    }

    /// <summary>Adds to doubles. With under a vector's worth of room, only the lower half is added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo(TLanes value, double* totals, nint room)
    {
        (TDoubles lower, TDoubles upper) = TConversions.Widen(value);
        TDoubles.Store(TDoubles.Load(totals) + lower, totals);
        if (Upper > 0 && room > Upper)
        {
            TDoubles.Store(TDoubles.Load(totals + Upper) + upper, totals + Upper);
        }
    }
}
