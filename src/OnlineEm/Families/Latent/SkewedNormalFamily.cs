using OnlineEm.Families;
using OnlineEm.Families.Gaussian;
using OnlineEm.Families.Latent;

namespace OnlineEm;

/// <summary>Clusters of the form μ + v δ + normal noise, where v is unit exponential: each has one long tail, along δ.</summary>
/// <remarks>This is not Azzalini's skew-normal distribution, in which v is half-normal.</remarks>
/// <param name="covariance">Which matrices Σ the clusters may have.</param>
public sealed class SkewedNormalFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<SkewedNormalMixture>
{
    internal const string Name = "skewed-normal";

    /// <inheritdoc/>
    public override string Id => Name;

    /// <summary>Which matrices Σ the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    private protected override string SizeRemedy => EllipticalComponents.SizeRemedy;

    internal static SkewedNormalFamily Read(BinaryReader reader) => new((CovarianceShape)reader.ReadInt32());

    internal override void WriteSettings(BinaryWriter writer) => writer.Write((int)Covariance);

    internal override MixtureFamily WithShape(CovarianceShape shape) => new SkewedNormalFamily(shape);

    internal override long NumbersPerComponent(int width) => LatentComponents.NumbersPerComponent(width, Covariance);

    internal override Components CreateComponents(ColumnScales scales, int count) =>
        new SkewedNormalComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new SkewedNormalMixture(state);
}
