using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Families.Elliptical;
using OnlineEm.Model;

namespace OnlineEm.Families.Gaussian;

/// <summary>
/// Regularises the scatter matrices before a shape's M-step. Each column gains the variance of its rounding, and each matrix is
/// shrunk toward the pooled one, as by an inverse-Wishart prior whose scale is estimated from the data (empirical Bayes).
/// </summary>
internal static class Shrinkage
{
    // The weight of the prior on a variance. That on a matrix is d + 2 rows, the least that gives it a finite mean.
    private const double FewPseudoRows = 3;

    public static void Apply(EllipticalBlock block, BlockStatistics statistics)
    {
        (int width, int length, Statistics all) = (block.Width, block.Covariance(0).Length, statistics.All);
        using var rented = new Rented<double>(length);
        Span<double> pooled = rented.Span;
        pooled.Clear();
        double total = 0;
        for (int k = 0; k < block.Count; k++)
        {
            total += all.Observations(k);
            TensorPrimitives.MultiplyAdd(
                statistics[k].Slice(width, length), all.Observations(k), pooled, pooled);
        }

        // The pooled matrix is itself shrunk toward its diagonal, which keeps it regular with fewer rows than columns.
        double toDiagonal = FewPseudoRows;
        for (int at = 0; at < length && total > 0; at++)
        {
            bool isVariance = block.IsDiagonal || at % (width + 1) == 0;
            pooled[at] /= total + (isVariance ? 0 : toDiagonal);
        }

        double pseudoRows = block.IsDiagonal ? FewPseudoRows : block.VaryingColumns + 2;
        for (int k = 0; k < block.Count; k++)
        {
            if (all.Masses[k] > 0)
            {
                Span<double> own = block.Covariance(k);
                statistics[k].Slice(width, length).CopyTo(own);
                StatisticLayout.Interpolate(own, pooled, pseudoRows / (pseudoRows + all.Observations(k)));
                for (int j = 0; j < width; j++)
                {
                    own[block.DiagonalIndex(j)] += Resolution.Variance(block.Scales, j);
                }
            }
        }
    }
}
