using OnlineEm.Families.Exponential;

namespace OnlineEm;

/// <summary>Clusters of proportions: each column is beta, with an α and β of its own.</summary>
/// <remarks>
/// A 0 or 1 is moved inward, halfway to the training values of its column that lie nearest to an end, in fitting and in scoring.
/// Different parameters can give almost the same density, so compare densities and not parameters.
/// </remarks>
public sealed class BetaFamily : IndependentFamily<BetaMixture>
{
    internal const string Name = "beta";

    /// <inheritdoc/>
    public override string Id => Name;

    internal override string Support => "values from 0 to 1";

    private protected override ColumnDistribution Distribution => BetaDistribution.Instance;

    internal override Mixture CreateMixture(MixtureState state) => new BetaMixture(state);
}
