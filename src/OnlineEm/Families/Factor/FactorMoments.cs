using System.Numerics.Tensors;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Factor;

/// <summary>The joint moments of a row x and its factors z, about their means. Of Cov(x), only the diagonal is kept.</summary>
/// <remarks>
/// Components whose factors have different bases still merge into the moments of some joint distribution, so the M-step gives a
/// valid model with the right means and variances. The next E-step gives the factors one basis again.
/// </remarks>
internal sealed class FactorMoments(int width, int factors) : StatisticLayout((2 * width) + (factors * (1 + width + factors)))
{
    // DiagonalScatter writes first and second moments. The sums hold one such pair under the masses, and one under mass x each
    // factor, of which only the first half is used. The sums of z and z z' follow.
    private readonly int _padded = Kernel.Padded(width);

    public int SumLength => (2 * _padded * (1 + factors)) + Kernel.Padded(factors * (1 + factors));

    public Range Mean => ..width;

    public Range FactorMean => width..(width + factors);

    public Range Variances => (width + factors)..((2 * width) + factors);

    /// <summary>[width]: the covariances of one factor with the columns.</summary>
    public Range Cross(int factor) => RowOf(factor)..(RowOf(factor) + width);

    /// <summary>[factors]: the covariances of one factor with all the factors.</summary>
    public Range FactorCovariance(int factor) => (RowOf(factor) + width)..RowOf(factor + 1);

    /// <summary>Adds the moments of complete rows about the centre, and of their factors' posterior means about 0.</summary>
    public void Accumulate(Tile tile, ClaimedRows rows, ReadOnlySpan<double> centre, Columns factorMeans, Span<double> sums)
    {
        Kernel.Native.DiagonalScatter(rows, centre, sums);
        Span<double> masses = tile.Scratch(Tile.MaximumRows)[..tile.Length];
        for (int f = 0; f < factors; f++)
        {
            TensorPrimitives.Multiply(rows.Masses, factorMeans[f], masses);
            Kernel.Native.DiagonalScatter(rows with { Masses = masses }, centre, sums[CrossSum(f, 0)..]);
            sums[FactorSum(f)] += Kernel.Native.Dot(rows.Masses, factorMeans[f]);
            for (int g = 0; g < factors; g++)
            {
                sums[ProductSum(f, g)] += Kernel.Native.Dot(masses, factorMeans[g]);
            }
        }
    }

    /// <summary>Adds the factors' posterior covariance, [factors, factors].</summary>
    public void AddUncertainty(ReadOnlySpan<double> covariance, double mass, Span<double> sums)
    {
        for (int i = 0; i < covariance.Length; i++)
        {
            sums[ProductSum(0, 0) + i] += mass * covariance[i];
        }
    }

    /// <summary>Adds an imputed cell's conditional variance, and its conditional covariance with the factors.</summary>
    /// <remarks>The loadings are [factors, width], and the factors' posterior covariance is [factors, factors].</remarks>
    public void AddImputed(
        int column, ReadOnlySpan<double> loadings, double noise, ReadOnlySpan<double> covariance, double mass, Span<double> sums)
    {
        double variance = noise;
        for (int f = 0; f < factors; f++)
        {
            double cross = 0;
            for (int g = 0; g < factors; g++)
            {
                cross += covariance[(f * factors) + g] * loadings[(g * width) + column];
            }

            sums[CrossSum(f, column)] += mass * cross;
            variance += cross * loadings[(f * width) + column];
        }

        sums[_padded + column] += mass * variance;
    }

    /// <summary>Turns sums about <paramref name="centre"/> into means, and moments about those means.</summary>
    public void Summarize(ReadOnlySpan<double> sums, ReadOnlySpan<double> centre, double mass, Span<double> moments)
    {
        Span<double> shift = moments[Mean], factorMean = moments[FactorMean], variances = moments[Variances];
        for (int j = 0; j < width; j++)
        {
            shift[j] = sums[j] / mass;
            variances[j] = (sums[_padded + j] / mass) - (shift[j] * shift[j]);
        }

        for (int f = 0; f < factors; f++)
        {
            factorMean[f] = sums[FactorSum(f)] / mass;
        }

        // The means of x and z lie side by side, and so do a factor's covariances with them.
        for (int f = 0; f < factors; f++)
        {
            for (int j = 0; j < width + factors; j++)
            {
                double sum = sums[j < width ? CrossSum(f, j) : ProductSum(f, j - width)];
                moments[RowOf(f) + j] = (sum / mass) - (factorMean[f] * moments[j]);
            }
        }

        TensorPrimitives.Add(shift, centre, shift);
    }

    /// <summary>The law of total covariance: the pooled moments, plus the spread between the two means.</summary>
    public override void Blend(Span<double> target, ReadOnlySpan<double> other, double share)
    {
        int means = width + factors;
        double between = share * (1 - share);
        Interpolate(target[means..Length], other[means..], share);
        for (int j = 0; j < width; j++)
        {
            target[means + j] += between * (other[j] - target[j]) * (other[j] - target[j]);
        }

        for (int f = 0; f < factors; f++)
        {
            double gap = between * (other[width + f] - target[width + f]);
            Span<double> covariances = target.Slice(RowOf(f), means);
            for (int j = 0; j < means; j++)
            {
                covariances[j] += gap * (other[j] - target[j]);
            }
        }

        Interpolate(target[..means], other, share);
    }

    private int RowOf(int factor) => width + ((1 + factor) * (width + factors));

    private int CrossSum(int factor, int column) => (2 * _padded * (1 + factor)) + column;

    private int FactorSum(int factor) => CrossSum(factors, factor);

    private int ProductSum(int factor, int other) => FactorSum(factors) + (factor * factors) + other;
}
