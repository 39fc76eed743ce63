using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// These loops read rows in whole vectors. The lanes past a row's end hold whatever follows it, and land only in the
// padding of the sums.
internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Scatter(ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums, Span<double> scratch)
    {
        int width = centre.Length, count = rows.Count;
        nint padded = Padded(width);
        Require(sums.Length >= (1 + RoundUp(width, 4)) * padded && scratch.Length >= ScatterScratchLength(count, width));
        fixed (double* values = rows.Values, masses = rows.Masses, total = sums, pairs = scratch)
        fixed (int* offsets = rows.Offsets)
        fixed (byte* listed = rows.Rows)
        {
            // The scratch gets a pair of rows per claimed row: its deviation, and mass x deviation.
            for (int j = 0; j < width; j += TLanes.Count)
            {
                TLanes origin = LoadUpTo(centre[j..]), sum = default;
                double* pair = pairs + j, cells = values + j;
                for (nint i = 0; i < count; i++, pair += 2 * padded)
                {
                    nint row = listed[i];
                    TLanes deviation = TLanes.Load(cells + offsets[row]) - origin;
                    TLanes weighted = deviation * TLanes.Broadcast(masses[row]);
                    TLanes.Store(deviation, pair);
                    TLanes.Store(weighted, pair + padded);
                    sum += weighted;
                }

                TLanes.Store(TLanes.Load(total + j) + sum, total + j);
            }

            // The block takes two rows at a time, so an odd one out is paired with zeros.
            scratch.Slice(2 * count * (int)padded, 2 * (int)padded).Clear();
            for (int row = 0; row < width; row += 4)
            {
                for (int column = 0; column < Math.Min(row + 4, width); column += TLanes.Count)
                {
                    ScatterBlock(pairs + column, pairs + padded + row, count, padded, total + ((1 + row) * padded) + column);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void DiagonalScatter(ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums)
    {
        int width = centre.Length, padded = Padded(width), count = rows.Count;
        Require(sums.Length >= 2 * padded);
        fixed (double* values = rows.Values, masses = rows.Masses, total = sums)
        fixed (int* offsets = rows.Offsets)
        fixed (byte* listed = rows.Rows)
        {
            int j = 0;
            for (int lanes = TLanes.Count; j + (2 * lanes) < width; j += 3 * lanes)
            {
                // Three vectors of each row share the work of finding it.
                TLanes a = LoadUpTo(centre[j..]), b = LoadUpTo(centre[(j + lanes)..]), c = LoadUpTo(centre[(j + (2 * lanes))..]);
                TLanes sumA = default, sumB = default, sumC = default, squaresA = default, squaresB = default, squaresC = default;
                for (nint i = 0; i < count; i++)
                {
                    nint row = listed[i];
                    double* cells = values + j + offsets[row];
                    AddMoments(TLanes.Load(cells) - a, masses[row], ref sumA, ref squaresA);
                    AddMoments(TLanes.Load(cells + TLanes.Count) - b, masses[row], ref sumB, ref squaresB);
                    AddMoments(TLanes.Load(cells + (2 * TLanes.Count)) - c, masses[row], ref sumC, ref squaresC);
                }

                AddPair(sumA, squaresA, total + j, padded);
                AddPair(sumB, squaresB, total + j + lanes, padded);
                AddPair(sumC, squaresC, total + j + (2 * lanes), padded);
            }

            for (; j < width; j += TLanes.Count)
            {
                // Two rows at a time, each with sums of its own, so that no addition waits for the one before.
                TLanes origin = LoadUpTo(centre[j..]),
                    sum0 = default, squares0 = default, sum1 = default, squares1 = default;
                double* cells = values + j;
                nint i = 0;
                for (; i + 1 < count; i += 2)
                {
                    nint first = listed[i], second = listed[i + 1];
                    AddMoments(TLanes.Load(cells + offsets[first]) - origin, masses[first], ref sum0, ref squares0);
                    AddMoments(TLanes.Load(cells + offsets[second]) - origin, masses[second], ref sum1, ref squares1);
                }

                if (i < count)
                {
                    AddMoments(TLanes.Load(cells + offsets[listed[i]]) - origin, masses[listed[i]], ref sum0, ref squares0);
                }

                AddPair(sum0 + sum1, squares0 + squares1, total + j, padded);
            }
        }
    }

    // Gaussian elimination on [covariance | identity], with the two halves sharing one square: a column of the identity
    // moves in as the same column of the covariance is eliminated. Online EM factorises after every row, so this must
    // not allocate, which rules out Math.NET's Cholesky.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int InverseCholesky(Span<double> matrix, ReadOnlySpan<double> floors)
    {
        int width = floors.Length, floored = 0;
        nint padded = Padded(width);
        Require(matrix.Length >= width * padded);
        fixed (double* cells = matrix)
        {
            for (int j = 0; j < width; j++)
            {
                if (j % 64 == 63)
                {
                    Interruption.Check();
                }

                double* pivotRow = cells + (j * padded);
                bool healthy = pivotRow[j] >= floors[j];
                double pivot = healthy ? pivotRow[j] : floors[j], inverse = healthy ? -1 / pivot : 0;
                floored += healthy ? 0 : 1;
                pivotRow[j] = 1;
                for (double* row = pivotRow + padded; row < cells + (width * padded); row += padded)
                {
                    double multiple = row[j] * inverse;
                    TLanes factor = TLanes.Broadcast(multiple);
                    for (nint column = 0; column < width; column += TLanes.Count)
                    {
                        TLanes.Store(
                            TLanes.MultiplyAdd(factor, TLanes.Load(pivotRow + column), TLanes.Load(row + column)), row + column);
                    }

                    row[j] = multiple;
                }

                double scale = 1 / Math.Sqrt(pivot);
                for (int column = 0; column <= j; column++)
                {
                    pivotRow[column] *= scale;
                }
            }
        }

        return floored;
    }

    /// <summary>Adds four rows by one vector of the scatter matrix, summed over all the pairs in the scratch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ScatterBlock(double* deviation, double* weighted, int count, nint padded, double* total)
    {
        TLanes a0 = TLanes.Load(total), a1 = TLanes.Load(total + padded);
        TLanes a2 = TLanes.Load(total + (2 * padded)), a3 = TLanes.Load(total + (3 * padded));
        TLanes b0 = default, b1 = default, b2 = default, b3 = default;
        nint next = 2 * padded;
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

        TLanes.Store(a0 + b0, total);
        TLanes.Store(a1 + b1, total + padded);
        TLanes.Store(a2 + b2, total + (2 * padded));
        TLanes.Store(a3 + b3, total + (3 * padded));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddMoments(TLanes deviation, double mass, ref TLanes sum, ref TLanes squares)
    {
        TLanes weighted = deviation * TLanes.Broadcast(mass);
        sum += weighted;
        squares = TLanes.MultiplyAdd(weighted, deviation, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddPair(TLanes sum, TLanes squares, double* total, nint padded)
    {
        TLanes.Store(TLanes.Load(total) + sum, total);
        TLanes.Store(TLanes.Load(total + padded) + squares, total + padded);
    }

    /// <summary>Loads a vector from a span that may be shorter than one, and fills the rest with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes LoadUpTo(ReadOnlySpan<double> source)
    {
        if (source.Length >= TLanes.Count)
        {
            fixed (double* whole = source)
            {
                return TLanes.Load(whole);
            }
        }

        TLanes partial = default;
        for (int lane = 0; lane < source.Length; lane++)
        {
            ((double*)Unsafe.AsPointer(ref partial))[lane] = source[lane];
        }

        return partial;
    }
}
