using OnlineEm.Families.Exponential;

namespace OnlineEm;

/// <summary>
/// Clusters of positive amounts, such as durations or costs: each column is gamma, with a shape and scale of its own.
/// </summary>
/// <remarks>A zero is read as half a low quantile of its column's positive training values, in fitting and in scoring.</remarks>
public sealed class GammaFamily : IndependentFamily<GammaMixture>
{
    internal const string Name = "gamma";

    /// <inheritdoc/>
    public override string Id => Name;

    internal override string Support => "values from 0 up";

    private protected override ColumnDistribution Distribution => GammaDistribution.Instance;

    internal override Mixture CreateMixture(MixtureState state) => new GammaMixture(state);
}
