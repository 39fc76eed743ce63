using OnlineEm.Families.Elliptical;
using OnlineEm.Families.Gaussian;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters that are multivariate normal distributions.</summary>
/// <param name="covariance">Which covariances the clusters may have.</param>
public sealed class GaussianFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<GaussianMixture>
{
    /// <inheritdoc/>
    public override string Id => "gaussian";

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

    internal override Support Support { get; } = Support.Real with { AllowsMissing = true };

    internal override Setting[] Settings =>
    [
        Setting.Of(Covariance),
        new("variance-floor", VarianceFloor, "The least variance in a cluster, as a share of the column's own.")
        { IsInFormat1 = true },
    ];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new GaussianFamily((CovarianceShape)settings[0]) { VarianceFloor = settings[1] };

    internal override long ParameterLength(int width) => CovarianceStructure.Of(Covariance).MomentLength(width);

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new GaussianBlock(this, scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new GaussianMixture(state),
        [
            Vector("mean", (mixture, k) => mixture.GetMean(k)),
            Vector("variances", (mixture, k) => mixture.GetVariances(k)),
            Matrix("covariance", (mixture, k) => mixture.GetCovariance(k), CovarianceStructure.Of(Covariance).IsDiagonal),
        ],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.GetMean(k).Zip(mixture.GetVariances(k))));
}
