using OnlineEm.Families.Latent;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Skewed, heavy-tailed clusters: μ + v δ + √v x normal noise, where v is inverse Gaussian with mean 1.</summary>
/// <param name="covariance">Which matrices Σ the clusters may have.</param>
public sealed class NormalInverseGaussianFamily(CovarianceShape covariance = CovarianceShape.Full)
    : MixtureFamily<NormalInverseGaussianMixture>
{
    /// <inheritdoc/>
    public override string Id => "normal-inverse-gaussian";

    /// <summary>Which matrices Σ the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    internal override Support Support => Support.Real;

    internal override Setting[] Settings => [Setting.Of(Covariance)];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new NormalInverseGaussianFamily((CovarianceShape)settings[0]);

    internal override long ParameterLength(int width) => LatentBlock.ParameterLength(width, Covariance);

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        [new LatentBlock(scales, count, Covariance, width => new InverseGaussianVariable(width))];

    private protected override FamilyDescription Describe() => new(
        state => new NormalInverseGaussianMixture(state),
        [.. LatentNormalMixture.CommonParameters, Vector("skew", (mixture, k) => mixture.GetSkew(k)),
            Number("shape", (mixture, k) => mixture.GetShape(k))],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.Moments(k, 1 / mixture.GetShape(k))));
}
