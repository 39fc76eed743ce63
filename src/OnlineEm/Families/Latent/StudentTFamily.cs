using OnlineEm.Families;
using OnlineEm.Families.Gaussian;
using OnlineEm.Families.Latent;

namespace OnlineEm;

/// <summary>Clusters that are multivariate Student t distributions, whose heavy tails keep outliers from dragging them.</summary>
/// <param name="covariance">Which matrices Σ the clusters may have.</param>
public sealed class StudentTFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<StudentTMixture>
{
    internal const string Name = "student-t";

    /// <inheritdoc/>
    public override string Id => Name;

    /// <summary>Which matrices Σ the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    /// <summary>The degrees of freedom of every cluster. Unset, each cluster learns its own, from 0.1 to 1,000.</summary>
    public double? DegreesOfFreedom
    {
        get;
        init => field = Guard.Between(value, 0.01, 1e6, nameof(DegreesOfFreedom));
    }

    private protected override string SizeRemedy => EllipticalComponents.SizeRemedy;

    internal static StudentTFamily Read(BinaryReader reader) =>
        new((CovarianceShape)reader.ReadInt32())
        {
            DegreesOfFreedom = reader.ReadDouble() is > 0 and double given ? given : null,
        };

    internal override void WriteSettings(BinaryWriter writer)
    {
        writer.Write((int)Covariance);
        writer.Write(DegreesOfFreedom ?? 0);
    }

    internal override MixtureFamily WithShape(CovarianceShape shape) =>
        new StudentTFamily(shape) { DegreesOfFreedom = DegreesOfFreedom };

    internal override long NumbersPerComponent(int width) => LatentComponents.NumbersPerComponent(width, Covariance);

    internal override Components CreateComponents(ColumnScales scales, int count) => new StudentTComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new StudentTMixture(state);
}
