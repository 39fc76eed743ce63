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
    // The sums are the two rows of DiagonalScatter, and then those of CrossScatter.
    private readonly int _padded = Kernel.Padded(width), _paddedFactors = Kernel.Padded(factors);

    public int SumLength => FactorSum(0) + _paddedFactors;

    public Range Mean => ..width;

    public Range FactorMean => width..(width + factors);

    public Range Variances => (width + factors)..((2 * width) + factors);

    /// <summary>[width]: the covariances of one factor with the columns.</summary>
    public Range Cross(int factor) => RowOf(factor)..(RowOf(factor) + width);

    /// <summary>[factors]: the covariances of one factor with all the factors.</summary>
    public Range FactorCovariance(int factor) => (RowOf(factor) + width)..RowOf(factor + 1);

    /// <summary>Adds the moments of complete rows about the centre, and of their factors' posterior means about 0.</summary>
    public void Accumulate(Tile tile, ClaimedRows rows, ReadOnlySpan<double> centre, Columns<double> factorMeans,
        Span<double> sums)
    {
        Kernel.Native.DiagonalScatter(rows, centre, sums);
        Span<double> scratch = tile.Scratch(2 * Tile.MaximumRows * _paddedFactors);
        Kernel.Native.CrossScatter(rows, centre, factorMeans, sums[CrossSum(0, 0)..], scratch);
    }

    /// <summary>Adds the factors' posterior covariance, [factors, padded factors].</summary>
    public void AddUncertainty(ReadOnlySpan<double> covariance, double mass, Span<double> sums) =>
        Kernel.Native.AddMultiple(covariance, mass, sums.Slice(ProductSum(0, 0), covariance.Length));

    /// <summary>The sums of the columns' squares, followed by those of their products with each factor.</summary>
    public Span<double> SecondMoments(Span<double> sums) => sums[_padded..];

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

    private int CrossSum(int factor, int column) => ((2 + factor) * _padded) + column;

    private int ProductSum(int factor, int other) => CrossSum(factors, 0) + (factor * _paddedFactors) + other;

    private int FactorSum(int factor) => ProductSum(factors, factor);
}
