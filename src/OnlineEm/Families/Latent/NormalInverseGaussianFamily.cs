using OnlineEm.Families;
using OnlineEm.Families.Gaussian;
using OnlineEm.Families.Latent;

namespace OnlineEm;

/// <summary>
/// Clusters of the form μ + v δ + √v x normal noise, where v is inverse Gaussian with mean 1: skewed and heavy-tailed.
/// </summary>
/// <param name="covariance">Which matrices Σ the clusters may have.</param>
public sealed class NormalInverseGaussianFamily(CovarianceShape covariance = CovarianceShape.Full)
    : MixtureFamily<NormalInverseGaussianMixture>
{
    internal const string Name = "normal-inverse-gaussian";

    /// <inheritdoc/>
    public override string Id => Name;

    /// <summary>Which matrices Σ the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    private protected override string SizeRemedy => EllipticalComponents.SizeRemedy;

    internal static NormalInverseGaussianFamily Read(BinaryReader reader) => new((CovarianceShape)reader.ReadInt32());

    internal override void WriteSettings(BinaryWriter writer) => writer.Write((int)Covariance);

    internal override MixtureFamily WithShape(CovarianceShape shape) => new NormalInverseGaussianFamily(shape);

    internal override long NumbersPerComponent(int width) => LatentComponents.NumbersPerComponent(width, Covariance);

    internal override Components CreateComponents(ColumnScales scales, int count) =>
        new NormalInverseGaussianComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new NormalInverseGaussianMixture(state);
}
