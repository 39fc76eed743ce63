using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Elliptical;

/// <summary>A mean followed by the covariance about it, whole or as its diagonal.</summary>
/// <remarks>No raw moment is ever formed, so data far from zero keeps its precision.</remarks>
internal sealed class Moments(int width, bool diagonal) : StatisticLayout(width + (diagonal ? width : width * width))
{
    private readonly int _padded = Kernel.Padded(width);

    /// <summary>The length of the sums that <see cref="Accumulate"/> adds to.</summary>
    public int SumLength => _padded * (diagonal ? 2 : 1 + Kernel.RoundUp(width, 4));

    /// <summary>Adds the rows' first and second moments about <paramref name="centre"/>.</summary>
    /// <remarks>A diagonal is limited by reading the rows and not by arithmetic, so it is always taken in doubles.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(Tile tile, ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums, bool inSingles = false)
    {
        if (diagonal)
        {
            Kernel.Native.DiagonalScatter(rows, centre, sums);
        }
        else if (inSingles)
        {
            SingleKernel.Native.Scatter(rows, centre, sums, tile.Scratch(SingleKernel.ScatterScratchLength(tile.Length, width)));
        }
        else
        {
            Kernel.Native.Scatter(rows, centre, sums, tile.Scratch(Kernel.ScatterScratchLength(tile.Length, width)));
        }
    }

    /// <summary>
    /// Where the sum of the products of two columns stands, the later column first. A diagonal has only squares.
    /// </summary>
    public int SumOf(int row, int column) => ((diagonal ? 1 : 1 + row) * _padded) + column;

    /// <summary>Adds the conditional covariance of imputed cells, from <see cref="CovarianceFactor.Complete"/>.</summary>
    public void AddCovariance(ReadOnlySpan<int> columns, ReadOnlySpan<double> covariance, double mass, Span<double> sums)
    {
        for (int a = 0; a < columns.Length; a++)
        {
            for (int b = diagonal ? a : 0; b <= a; b++)
            {
                sums[SumOf(columns[a], columns[b])] += mass * covariance[diagonal ? a : (a * columns.Length) + b];
            }
        }
    }

    /// <summary>Turns sums about <paramref name="centre"/> into the mean and the covariance about that mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Summarize(ReadOnlySpan<double> sums, ReadOnlySpan<double> centre, double mass, Span<double> moments)
    {
        Span<double> shift = moments[..width], covariance = moments[width..Length];
        for (int i = 0; i < width; i++)
        {
            shift[i] = sums[i] / mass;
            if (diagonal)
            {
                covariance[i] = (sums[_padded + i] / mass) - (shift[i] * shift[i]);
                continue;
            }

            ReadOnlySpan<double> products = sums.Slice((1 + i) * _padded, i + 1);
            for (int j = 0; j < products.Length; j++)
            {
                covariance[(i * width) + j] = covariance[(j * width) + i] = (products[j] / mass) - (shift[i] * shift[j]);
            }
        }

        for (int i = 0; i < width; i++)
        {
            moments[i] = centre[i] + shift[i];
        }
    }

    /// <summary>The law of total covariance: the pooled covariances, plus the spread between the two means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Blend(Span<double> target, ReadOnlySpan<double> other, double share)
    {
        double between = share * (1 - share);
        ReadOnlySpan<double> mean = target[..width], otherMean = other[..width];
        for (int i = 0, at = width; i < width; i++)
        {
            double gap = otherMean[i] - mean[i];
            for (int j = diagonal ? i : 0, end = diagonal ? i + 1 : width; j < end; j++, at++)
            {
                target[at] += (share * (other[at] - target[at])) + (between * (gap * (otherMean[j] - mean[j])));
            }
        }

        Interpolate(target[..width], otherMean, share);
    }
}
