using OnlineEm.Families.Independent;

namespace OnlineEm;

/// <summary>Clusters of waiting times: each column is exponential, with a rate of its own.</summary>
public sealed class ExponentialFamily() : IndependentFamily<ExponentialMixture>(new("values from 0 up") { Minimum = 0 })
{
    /// <inheritdoc/>
    public override string Id => "exponential";

    private protected override ColumnDistribution Distribution { get; } = new ExponentialDistribution();

    private protected override FamilyDescription Describe() => new(
        state => new ExponentialMixture(state),
        [Vector("rates", (mixture, k) => mixture.GetRates(k))],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.GetRates(k).Select(rate => (1 / rate, 1 / (rate * rate)))));
}
