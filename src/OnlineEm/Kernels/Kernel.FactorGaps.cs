using System.Numerics;
using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// Low-rank covariances on rows with missing cells. Each gap is a rank-one downdate of the factors' posterior precision.
internal sealed unsafe partial class Kernel<TLanes>
{
    // A downdate that leaves less than this share of the precision has lost too many digits.
    private const double LeastPrecisionLeft = 1e-4;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int ListNaNs(ReadOnlySpan<double> values, Span<int> positions)
    {
        int count = 0, j = 0;
        fixed (double* cells = values)
        {
            for (; j + TLanes.Count <= values.Length; j += TLanes.Count)
            {
                TLanes x = TLanes.Load(cells + j);
                ulong bits = ~TLanes.Above(x * x, TLanes.Broadcast(-1)) & ((1UL << TLanes.Count) - 1);
                for (; bits != 0; bits &= bits - 1)
                {
                    positions[count++] = j + BitOperations.TrailingZeroCount(bits);
                }
            }
        }

        for (; j < values.Length; j++)
        {
            positions[count] = j;
            count += double.IsNaN(values[j]) ? 1 : 0;
        }

        return count;
    }

    // Each lane is a component, since all share the row's gaps. With the projection c and the distance t, the matrix
    // [I c; c' t] loses (p, e)(p, e)' for each gap. Gaussian elimination then leaves the Woodbury distance in the corner.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void DowndateDensities(
        ReadOnlySpan<int> gaps, ReadOnlySpan<double> table, ReadOnlySpan<double> peaks, int row, Columns<double> parts, Columns<double> scores,
        Span<double> scratch)
    {
        nint count = scores.Width, padded = Padded(scores.Width), lanes = TLanes.Count, stride = parts.Stride;
        nint size = parts.Width / count, last = size - 1, entry = (size + 1) * padded;
        Require(peaks.Length >= padded && scratch.Length >= DowndateScratchLength((int)last)
            && (uint)row < Math.Min(parts.Length, scores.Length));
        fixed (double* columns = table, heights = peaks, cells = parts.Values, results = scores.Values, matrix = scratch)
        {
            // The lower triangle is packed by rows.
            double* border = matrix + (last * size / 2 * lanes), corner = border + (last * lanes);
            for (nint k = 0; k < count; k += lanes)
            {
                double* own = cells + (k * size * stride) + row, at = matrix;
                nint used = Math.Min(lanes, count - k);
                for (nint f = 0; f < size; f++)
                {
                    for (nint g = 0; g <= f; g++, at += lanes)
                    {
                        TLanes.Store(TLanes.Broadcast(f == g ? 1 : 0), at);
                    }
                }

                for (nint lane = 0; lane < used; lane++)
                {
                    for (nint f = 0; f < size; f++)
                    {
                        border[(f * lanes) + lane] = own[((lane * size) + f) * stride];
                    }
                }

                TLanes peak = TLanes.Load(heights + k), total = TLanes.Load(corner);
                foreach (int gap in gaps)
                {
                    Require(gap >= 0 && (gap + 1) * entry <= table.Length);
                    double* vector = columns + (gap * entry) + k;
                    peak -= TLanes.Load(vector + (size * padded));
                    SubtractSquare(vector, padded, size, matrix);
                }

                TLanes determinant = Eliminate(matrix, size), squares = Substitute(matrix, size);
                TLanes distance = NaNUnlessAbove(TLanes.Load(corner), (total + squares) * TLanes.Broadcast(LeastShareLeft));
                distance += NaNUnlessAbove(determinant, TLanes.Broadcast(1e-290)) - determinant;
                TLanes.Store(TLanes.MultiplyAdd(distance + Functions<TLanes, double>.Log(determinant), TLanes.Broadcast(-0.5), peak), corner);
                for (nint lane = 0; lane < used; lane++)
                {
                    results[((k + lane) * scores.Stride) + row] = corner[lane];
                    for (nint f = 0; f < last; f++)
                    {
                        own[((lane * size) + f) * stride] = border[(f * lanes) + lane];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool DowndateCovariance(
        ReadOnlySpan<int> gaps, ReadOnlySpan<double> loadings, ReadOnlySpan<double> noise, Span<double> covariance)
    {
        int width = noise.Length, factors = loadings.Length / width, padded = Padded(factors);
        Require(covariance.Length >= factors * padded);
        double* cross = stackalloc double[padded];
        fixed (double* all = loadings, matrix = covariance)
        {
            foreach (int gap in gaps)
            {
                // The Sherman-Morrison formula.
                double left = noise[gap] - CrossCovariance(matrix, all + gap, width, factors, cross), inverse = 1 / left;
                if (!(left > LeastPrecisionLeft * noise[gap]))
                {
                    return false;
                }

                for (nint g = 0; g < factors; g += TLanes.Count)
                {
                    TLanes scaled = TLanes.Load(cross + g) * TLanes.Broadcast(inverse);
                    double* at = matrix + g;
                    for (nint f = 0; f < factors; f++, at += padded)
                    {
                        TLanes.Store(TLanes.MultiplyAdd(scaled, TLanes.Broadcast(cross[f]), TLanes.Load(at)), at);
                    }
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ScatterGaps(
        ReadOnlySpan<int> gaps, int width, ReadOnlySpan<double> loadings, ReadOnlySpan<double> covariance, double mass,
        Span<double> sums)
    {
        int factors = loadings.Length / width, padded = Padded(width);
        Require(covariance.Length >= factors * Padded(factors) && sums.Length >= (1 + factors) * padded);
        double* cross = stackalloc double[Padded(factors)];
        fixed (double* all = loadings, matrix = covariance, total = sums)
        {
            foreach (int gap in gaps)
            {
                Require((uint)gap < width);
                total[gap] += mass * CrossCovariance(matrix, all + gap, width, factors, cross);
                for (nint f = 0; f < factors; f++)
                {
                    total[((1 + f) * padded) + gap] += mass * cross[f];
                }
            }
        }
    }

    /// <summary>Writes C λ, for a column's loadings λ that lie a stride apart, and returns λ' C λ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double CrossCovariance(double* covariance, double* loadings, nint stride, int factors, double* cross)
    {
        nint padded = Padded(factors);
        for (nint g = 0; g < factors; g += TLanes.Count)
        {
            TLanes sum = default;
            for (nint f = 0; f < factors; f++)
            {
                sum = TLanes.MultiplyAdd(TLanes.Broadcast(loadings[f * stride]), TLanes.Load(covariance + (f * padded) + g), sum);
            }

            TLanes.Store(sum, cross + g);
        }

        double variance = 0;
        for (nint f = 0; f < factors; f++)
        {
            variance += cross[f] * loadings[f * stride];
        }

        return variance;
    }

    /// <summary>Subtracts v v' from a packed triangle in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractSquare(double* vector, nint stride, nint size, double* triangle)
    {
        for (double* row = vector, end = vector + (size * stride); row < end; row += stride)
        {
            TLanes negated = default(TLanes) - TLanes.Load(row);
            for (double* column = vector; column <= row; column += stride, triangle += TLanes.Count)
            {
                TLanes.Store(TLanes.MultiplyAdd(negated, TLanes.Load(column), TLanes.Load(triangle)), triangle);
            }
        }
    }

    /// <summary>Eliminates all but the last column of a packed triangle, and leaves the reciprocals of the pivots.</summary>
    /// <returns>The product of the pivots.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Eliminate(double* triangle, nint size)
    {
        nint lanes = TLanes.Count;
        TLanes determinant = TLanes.Broadcast(1);
        for (nint j = 0; j < size - 1; j++)
        {
            double* diagonal = triangle + (((j * (j + 3)) >> 1) * lanes), below = diagonal + ((j + 1) * lanes), head = below;
            TLanes pivot = NaNUnlessAbove(TLanes.Load(diagonal), TLanes.Broadcast(LeastPrecisionLeft));
            TLanes inverse = TLanes.Broadcast(1) / pivot;
            determinant *= pivot;
            TLanes.Store(inverse, diagonal);
            for (nint i = j + 1; i < size; head += ++i * lanes)
            {
                TLanes multiple = (default(TLanes) - TLanes.Load(head)) * inverse;
                double* other = below, target = head + lanes;
                for (nint g = j + 1; g <= i; other += ++g * lanes, target += lanes)
                {
                    TLanes.Store(TLanes.MultiplyAdd(multiple, TLanes.Load(other), TLanes.Load(target)), target);
                }
            }
        }

        return determinant;
    }

    /// <summary>After <see cref="Eliminate"/>, turns the last row into the solution by back substitution.</summary>
    /// <returns>The solution's squared length.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Substitute(double* triangle, nint size)
    {
        nint lanes = TLanes.Count;
        double* border = triangle + ((((size - 1) * size) >> 1) * lanes), row = border;
        TLanes squares = default;
        for (nint j = size - 2; j >= 0; j--)
        {
            row -= (j + 1) * lanes;
            TLanes solved = TLanes.Load(border + (j * lanes)) * TLanes.Load(row + (j * lanes));
            TLanes.Store(solved, border + (j * lanes));
            squares = TLanes.MultiplyAdd(solved, solved, squares);
            for (nint at = 0; at < j * lanes; at += lanes)
            {
                TLanes.Store(TLanes.Load(border + at) - (solved * TLanes.Load(row + at)), border + at);
            }
        }

        return squares;
    }
}
