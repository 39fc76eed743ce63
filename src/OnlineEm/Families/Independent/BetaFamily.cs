using OnlineEm.Families.Independent;

namespace OnlineEm;

/// <summary>Clusters of proportions: each column is beta, with an α and β of its own.</summary>
/// <remarks>
/// A 0 or 1 is moved inward, halfway to the training values of its column that lie nearest to an end, in fitting and in scoring.
/// Different parameters can give almost the same density, so compare densities and not parameters.
/// </remarks>
public sealed class BetaFamily()
    : IndependentFamily<BetaMixture>(new("values from 0 to 1") { Minimum = 0, Maximum = 1, IsOpen = true })
{
    /// <inheritdoc/>
    public override string Id => "beta";

    private protected override ColumnDistribution Distribution => BetaDistribution.Instance;

    private protected override FamilyDescription Describe() => new(
        state => new BetaMixture(state),
        [Vector("alphas", (mixture, k) => mixture.GetAlphas(k)), Vector("betas", (mixture, k) => mixture.GetBetas(k))],
        Profile(ClusterProfile.Moments, (mixture, k) =>
            mixture.GetAlphas(k).Zip(mixture.GetBetas(k), (a, b) => (a / (a + b), a * b / ((a + b) * (a + b) * (a + b + 1))))));
}
