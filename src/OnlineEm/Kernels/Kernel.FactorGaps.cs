using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// Low-rank covariances on rows with missing cells. Each gap is a rank-one downdate of the factors' posterior precision.
internal sealed unsafe partial class Kernel<TLanes>
{
    // A downdate that leaves less than this share of the precision has lost too many digits.
    private const double LeastPrecisionLeft = 1e-4;

    // Each lane is a component, since all share the row's gaps. With the projection c and the distance t, the matrix
    // [I c; c' t] loses (p, e)(p, e)' for each gap. Gaussian elimination then leaves the Woodbury distance in the corner.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void DowndateDensities(
        ReadOnlySpan<int> gaps, ReadOnlySpan<double> table, ReadOnlySpan<double> peaks, int row,
        Columns<double> parts, Columns<double> scores, Span<double> scratch)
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
                double* own = cells + (k * size * stride) + row;
                nint used = Math.Min(lanes, count - k);
                for (nint f = 0; f < size; f++)
                {
                    double* source = own + (f * stride), target = border + (f * lanes);
                    TLanes.Store(default, target);
                    for (double* end = target + used; target < end; source += size * stride)
                    {
                        *target++ = *source;
                    }
                }

                TLanes peak = TLanes.Load(heights + k), total = TLanes.Load(corner);
                foreach (int gap in gaps)
                {
                    Require(gap >= 0 && (gap + 1) * entry <= table.Length);
                    peak -= TLanes.Load(columns + (gap * entry) + (size * padded) + k);
                }

                TLanes determinant, squares;
                if (gaps.Length == 1)
                {
                    (determinant, squares) = SolveRankOne(columns + (gaps[0] * entry) + k, padded, last, border);
                }
                else
                {
                    SetIdentity(matrix, last);
                    SubtractSquares(gaps, columns + k, entry, padded, size, matrix);
                    (determinant, squares) = (Eliminate(matrix, size), Substitute(matrix, size));
                }

                TLanes distance = NaNUnlessAbove(TLanes.Load(corner), (total + squares) * TLanes.Broadcast(LeastShareLeft));
                distance += NaNUnlessAbove(determinant, TLanes.Broadcast(1e-290)) - determinant;
                TLanes.Store(
                    TLanes.MultiplyAdd(distance + Functions<TLanes, double>.Log(determinant), TLanes.Broadcast(-0.5), peak),
                        corner);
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

    /// <summary>What the elimination comes to for one gap, by the Sherman-Morrison formula.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (TLanes Determinant, TLanes Squares) SolveRankOne(double* vector, nint stride, nint factors, double* border)
    {
        TLanes residual = TLanes.Load(vector + (factors * stride)), left = TLanes.Broadcast(1), along = default;
        for (nint f = 0; f < factors; f++)
        {
            TLanes p = TLanes.Load(vector + (f * stride));
            left -= p * p;
            along = TLanes.MultiplyAdd(p, TLanes.Load(border + (f * TLanes.Count)) - (p * residual), along);
        }

        left = NaNUnlessAbove(left, TLanes.Broadcast(LeastPrecisionLeft));
        double* corner = border + (factors * TLanes.Count);
        TLanes step = along / left, distance = TLanes.Load(corner) - (residual * residual), squares = default;
        for (nint f = 0; f < factors; f++)
        {
            TLanes p = TLanes.Load(vector + (f * stride)), c = TLanes.Load(border + (f * TLanes.Count)) - (p * residual);
            TLanes solved = TLanes.MultiplyAdd(p, step, c);
            TLanes.Store(solved, border + (f * TLanes.Count));
            distance -= c * solved;
            squares = TLanes.MultiplyAdd(solved, solved, squares);
        }

        TLanes.Store(distance, corner);
        return (left, squares);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SetIdentity(double* triangle, nint size)
    {
        for (nint f = 0; f < size; f++, triangle += TLanes.Count)
        {
            for (nint g = 0; g < f; g++, triangle += TLanes.Count)
            {
                TLanes.Store(default, triangle);
            }

            TLanes.Store(TLanes.Broadcast(1), triangle);
        }
    }

    /// <summary>Subtracts v v' for each gap's vector v from a packed triangle in each lane, four gaps at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubtractSquares(ReadOnlySpan<int> gaps, double* table, nint entry, nint stride, nint size, double* matrix)
    {
        nint end = size * stride;
        for (; gaps.Length >= 4; gaps = gaps[4..])
        {
            double* a = table + (gaps[0] * entry), b = table + (gaps[1] * entry), triangle = matrix;
            double* c = table + (gaps[2] * entry), d = table + (gaps[3] * entry);
            for (nint f = 0; f < end; f += stride)
            {
                TLanes af = TLanes.Load(a + f), bf = TLanes.Load(b + f), cf = TLanes.Load(c + f), df = TLanes.Load(d + f);
                for (nint g = 0; g <= f; g += stride, triangle += TLanes.Count)
                {
                    TLanes sum = TLanes.MultiplyAdd(af, TLanes.Load(a + g), bf * TLanes.Load(b + g));
                    sum = TLanes.MultiplyAdd(cf, TLanes.Load(c + g), TLanes.MultiplyAdd(df, TLanes.Load(d + g), sum));
                    TLanes.Store(TLanes.Load(triangle) - sum, triangle);
                }
            }
        }

        foreach (int gap in gaps)
        {
            double* a = table + (gap * entry), triangle = matrix;
            for (nint f = 0; f < end; f += stride)
            {
                TLanes negated = default(TLanes) - TLanes.Load(a + f);
                for (nint g = 0; g <= f; g += stride, triangle += TLanes.Count)
                {
                    TLanes.Store(TLanes.MultiplyAdd(negated, TLanes.Load(a + g), TLanes.Load(triangle)), triangle);
                }
            }
        }
    }

    /// <summary>Eliminates all but the last column of a packed triangle, and leaves the reciprocals of the pivots.</summary>
    /// <returns>The product of the pivots.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
