using OnlineEm.Families;
using OnlineEm.Families.Gaussian;

namespace OnlineEm;

/// <summary>Clusters that are multivariate normal distributions.</summary>
/// <param name="covariance">Which covariances the clusters may have.</param>
public sealed class GaussianFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<GaussianMixture>
{
    internal const string Name = "gaussian";

    /// <inheritdoc/>
    public override string Id => Name;

    /// <summary>Which covariances the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    /// <summary>
    /// The least variance of a column within a cluster, as a share of the column's own squared spread. It acts only on a
    /// cluster that falls below it. The default, 1e-10, just keeps densities finite; 1e-3 or so suits columns of few values.
    /// </summary>
    public double VarianceFloor
    {
        get;
        init => field = Guard.Positive(value, nameof(VarianceFloor));
    } = ColumnScales.DefaultVarianceFloor;

    internal override bool AcceptsMissingCells => true;

    private protected override string SizeRemedy => EllipticalComponents.SizeRemedy;

    internal static GaussianFamily Read(BinaryReader reader) =>
        new((CovarianceShape)reader.ReadInt32()) { VarianceFloor = reader.ReadDouble() };

    internal override void WriteSettings(BinaryWriter writer)
    {
        writer.Write((int)Covariance);
        writer.Write(VarianceFloor);
    }

    internal override MixtureFamily WithShape(CovarianceShape shape) =>
        new GaussianFamily(shape) { VarianceFloor = VarianceFloor };

    internal override long NumbersPerComponent(int width) => EllipticalComponents.NumbersPerComponent(width, Covariance);

    internal override Components CreateComponents(ColumnScales scales, int count) => new GaussianComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new GaussianMixture(state);
}
