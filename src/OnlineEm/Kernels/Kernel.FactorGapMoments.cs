using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

// What a row's missing cells add to the statistics of a factor analyser. The vectors run along the factors.
internal sealed unsafe partial class Kernel<TLanes>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool DowndateCovariance(ReadOnlySpan<int> gaps, in FactorColumns model, Span<double> covariance)
    {
        nint factors = model.Factors, padded = model.Padded, stride = model.Stride;
        Require(covariance.Length >= factors * padded);
        fixed (double* columns = model.Values, matrix = covariance)
        {
            double* precision = columns + (model.Width * stride), source = precision;
            Require(!gaps.IsEmpty);
            foreach (int gap in gaps)
            {
                Require((uint)gap < model.Width);
                double* loadings = columns + (gap * stride);
                TLanes scale = TLanes.Broadcast(-loadings[padded + FactorColumns.InverseNoise]);
                for (nint g = 0; g < padded; g += TLanes.Count)
                {
                    TLanes scaled = TLanes.Load(loadings + g) * scale;
                    for (nint f = 0, at = g; f < factors; f++, at += padded)
                    {
                        TLanes loading = TLanes.Broadcast(loadings[f]);
                        TLanes.Store(TLanes.MultiplyAdd(scaled, loading, TLanes.Load(source + at)), matrix + at);
                    }
                }

                source = matrix;
            }

            return Invert(matrix, precision, factors, padded);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ScatterGaps(
        ReadOnlySpan<int> gaps, in FactorColumns model, ReadOnlySpan<double> factorMean, Span<double> covariance,
        double mass, Span<double> row, Span<double> sums)
    {
        nint factors = model.Factors, padded = model.Padded, stride = model.Stride, width = Padded(model.Width);
        Require(covariance.Length >= (factors + gaps.Length) * padded && factorMean.Length >= factors
            && sums.Length >= ((1 + factors) * width) + (factors * padded));
        fixed (double* columns = model.Values, matrix = covariance, z = factorMean, total = sums)
        {
            double* products = total + ((1 + factors) * width);
            for (nint at = 0; at < factors * padded; at += TLanes.Count)
            {
                AddIf(true, TLanes.Load(matrix + at) * TLanes.Broadcast(mass), products + at);
            }

            // Each cell's covariances with the factors are C λ. They are all stored before any is read back lane by lane.
            double* crosses = matrix + (factors * padded), cross = crosses;
            foreach (int gap in gaps)
            {
                Require((uint)gap < model.Width);
                double* loadings = columns + (gap * stride);
                for (nint g = 0; g < factors; g += TLanes.Count)
                {
                    TLanes sum = default;
                    double* entry = matrix + g;
                    for (double* loading = loadings, end = loadings + factors; loading < end; loading++, entry += padded)
                    {
                        sum = TLanes.MultiplyAdd(TLanes.Broadcast(*loading), TLanes.Load(entry), sum);
                    }

                    TLanes.Store(sum * TLanes.Broadcast(mass), cross + g);
                }

                cross += padded;
            }

            foreach (int gap in gaps)
            {
                double* loadings = columns + (gap * stride), target = total + gap;
                double mean = loadings[padded + FactorColumns.Mean];
                double variance = *target + (mass * loadings[padded + FactorColumns.ImputedNoise]);
                for (nint f = 0; f < factors; f++)
                {
                    target += width;
                    *target += crosses[f];
                    variance = double.MultiplyAddEstimate(crosses[f], loadings[f], variance);
                    mean = double.MultiplyAddEstimate(z[f], loadings[f], mean);
                }

                total[gap] = variance;
                row[gap] = mean;
                crosses += padded;
            }
        }
    }

    /// <summary>Inverts a positive definite matrix in place, by Gauss-Jordan elimination.</summary>
    /// <returns>False if a pivot is too small a share of the same entry before the downdates.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Invert(double* matrix, double* before, nint size, nint padded)
    {
        const double LeastPivot = 1e-7;
        ReadOnlySpan<double> units = [0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0];
        fixed (double* unit = &units[MaximumLanes])
        {
            for (nint j = 0; j < size; j++)
            {
                double* pivotRow = matrix + (j * padded);
                double pivot = pivotRow[j];
                if (!(pivot > LeastPivot * before[(j * padded) + j]))
                {
                    return false;
                }

                // The pivot's own vector comes last, since it holds each row's multiplier. Its lane is cleared by a mask, and
                // not by a scalar store, which the next vector load would have to wait for.
                nint own = j & -TLanes.Count;
                TLanes inverse = TLanes.Broadcast(1 / pivot), lane = TLanes.Load(unit - (j - own));
                for (nint step = TLanes.Count; step <= padded; step += TLanes.Count)
                {
                    nint g = own + step - (own + step >= padded ? padded : 0);
                    TLanes marked = g == own ? lane : default, keep = TLanes.Broadcast(1) - marked;
                    TLanes scaled = TLanes.MultiplyAdd(TLanes.Load(pivotRow + g), keep, marked) * inverse;
                    for (double* row = matrix, end = matrix + (size * padded); row < end; row += padded)
                    {
                        TLanes.Store((TLanes.Load(row + g) * keep) - (scaled * TLanes.Broadcast(row[j])), row + g);
                    }

                    TLanes.Store(scaled, pivotRow + g);
                }
            }
        }

        return true;
    }
}
