using OnlineEm.Families;
using OnlineEm.Families.Counts;

namespace OnlineEm;

/// <summary>
/// Clusters of counts: each column is Poisson, with a mean of its own. A missing (NaN) cell is left out of its row.
/// </summary>
public sealed class PoissonFamily() : CountFamily<PoissonMixture>(largest: 1e15, whole: true)
{
    internal const string Name = "poisson";

    /// <inheritdoc/>
    public override string Id => Name;

    internal override string Support => "whole numbers from 0 to 1e15";

    internal override Components CreateComponents(ColumnScales scales, int count) => new PoissonComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new PoissonMixture(state);
}
