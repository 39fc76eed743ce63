using OnlineEm.Families.Exponential;

namespace OnlineEm;

/// <summary>Clusters of waiting times: each column is exponential, with a rate of its own.</summary>
public sealed class ExponentialFamily : IndependentFamily<ExponentialMixture>
{
    internal const string Name = "exponential";

    /// <inheritdoc/>
    public override string Id => Name;

    internal override string Support => "values from 0 up";

    private protected override ColumnDistribution Distribution => ExponentialDistribution.Instance;

    internal override Mixture CreateMixture(MixtureState state) => new ExponentialMixture(state);
}
