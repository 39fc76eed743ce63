using OnlineEm.Families.Independent;

namespace OnlineEm;

/// <summary>Clusters of positive amounts, such as durations or costs: each column has its own gamma shape and scale.</summary>
/// <remarks>A zero is read as half a low quantile of its column's positive training values, in fitting and in scoring.</remarks>
public sealed class GammaFamily() : IndependentFamily<GammaMixture>(new("values from 0 up") { Minimum = 0, IsOpen = true })
{
    /// <inheritdoc/>
    public override string Id => "gamma";

    private protected override ColumnDistribution Distribution => GammaDistribution.Instance;

    private protected override FamilyDescription Describe() => new(
        state => new GammaMixture(state),
        [Vector("shapes", (mixture, k) => mixture.GetShapes(k)), Vector("scales", (mixture, k) => mixture.GetScales(k))],
        Profile(ClusterProfile.Moments, (mixture, k) =>
            mixture.GetShapes(k).Zip(mixture.GetScales(k), (shape, scale) => (shape * scale, shape * scale * scale))));
}
