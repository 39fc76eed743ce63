using OnlineEm.Families.Latent;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters that are multivariate Student t distributions, whose heavy tails keep outliers from dragging them.</summary>
/// <param name="covariance">Which matrices Σ the clusters may have.</param>
public sealed class StudentTFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<StudentTMixture>
{
    /// <inheritdoc/>
    public override string Id => "student-t";

    /// <summary>Which matrices Σ the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    /// <summary>The degrees of freedom of every cluster. Unset, each cluster learns its own, from 0.1 to 1,000.</summary>
    public double? DegreesOfFreedom { get; init => field = Guard.Between(value, 0.01, 1e6, nameof(DegreesOfFreedom)); }

    internal override Support Support => Support.Real;

    internal override Setting[] Settings =>
    [
        Setting.Of(Covariance),
        new("degrees-of-freedom", DegreesOfFreedom ?? 0, "Fixes the degrees of freedom. With 0 they are learned.")
        { IsInFormat1 = true },
    ];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new StudentTFamily((CovarianceShape)settings[0]) { DegreesOfFreedom = settings[1] == 0 ? null : settings[1] };

    internal override long ParameterLength(int width) => LatentBlock.ParameterLength(width, Covariance);

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        [new LatentBlock(scales, count, Covariance, width => new GammaVariable(width, DegreesOfFreedom))];

    private protected override FamilyDescription Describe() => new(
        state => new StudentTMixture(state),
        [.. LatentNormalMixture.CommonParameters, Number("degreesOfFreedom", (mixture, k) => mixture.GetDegreesOfFreedom(k))],
        Profile("location ± scale", (mixture, k) => mixture.Moments(k, 0)));
}
