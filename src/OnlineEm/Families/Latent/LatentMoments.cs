using OnlineEm.Families.Elliptical;
using OnlineEm.Model;

namespace OnlineEm.Families.Latent;

/// <summary>
/// The statistics of y = μ + v δ + noise / √w, where v and w are latent: the joint moments of y and v, weighted by w and taken
/// about their own means. The M-step is then a weighted regression of y on v.
/// </summary>
/// <remarks>They are the moments of y, the covariance of y with v, and four numbers.</remarks>
internal sealed class LatentMoments(Moments moments, int width) : StatisticLayout(moments.Length + width + 4)
{
    public Range Cross { get; } = moments.Length..(moments.Length + width);

    /// <summary>The mean of w, not itself weighted by w.</summary>
    public static Index MeanW => ^4;

    public static Index MeanV => ^3;

    public static Index VarianceV => ^2;

    /// <summary>The mean of the mixing distribution's sufficient statistic, not weighted by w.</summary>
    public static Index Mixing => ^1;

    public override void Blend(Span<double> target, ReadOnlySpan<double> other, double share)
    {
        double meanW = target[MeanW] + (share * (other[MeanW] - target[MeanW]));
        double weighted = share * other[MeanW] / meanW, between = weighted * (1 - weighted), gap = other[MeanV] - target[MeanV];
        for (int j = 0, at = moments.Length; j < width; j++, at++)
        {
            target[at] += (weighted * (other[at] - target[at])) + (between * gap * (other[j] - target[j]));
        }

        moments.Blend(target[..moments.Length], other[..moments.Length], weighted);
        target[VarianceV] += (weighted * (other[VarianceV] - target[VarianceV])) + (between * gap * gap);
        target[MeanV] += weighted * gap;
        target[MeanW] = meanW;
        target[Mixing] += share * (other[Mixing] - target[Mixing]);
    }
}
