using OnlineEm.Families.Latent;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters of the form μ + v δ + normal noise, where v is unit exponential: each has one long tail, along δ.</summary>
/// <remarks>This is not Azzalini's skew-normal distribution, in which v is half-normal.</remarks>
/// <param name="covariance">Which matrices Σ the clusters may have.</param>
public sealed class SkewedNormalFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<SkewedNormalMixture>
{
    /// <inheritdoc/>
    public override string Id => "skewed-normal";

    /// <summary>Which matrices Σ the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    internal override Support Support => Support.Real;

    internal override Setting[] Settings => [Setting.Of(Covariance)];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new SkewedNormalFamily((CovarianceShape)settings[0]);

    internal override long ParameterLength(int width) => LatentBlock.ParameterLength(width, Covariance);

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        [new LatentBlock(scales, count, Covariance, width => new ExponentialVariable(width))];

    private protected override FamilyDescription Describe() => new(
        state => new SkewedNormalMixture(state),
        [.. LatentNormalMixture.CommonParameters, Vector("skew", (mixture, k) => mixture.GetSkew(k))],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.Moments(k, 1)));
}
