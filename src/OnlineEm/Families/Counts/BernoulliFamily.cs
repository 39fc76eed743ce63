using OnlineEm.Families;
using OnlineEm.Families.Counts;

namespace OnlineEm;

/// <summary>
/// Clusters of flags: each column is 1 with a probability of its own. A missing (NaN) cell is left out of its row.
/// </summary>
public sealed class BernoulliFamily() : CountFamily<BernoulliMixture>(largest: 1, whole: true)
{
    internal const string Name = "bernoulli";

    /// <inheritdoc/>
    public override string Id => Name;

    internal override string Support => "values that are 0 or 1";

    internal override Components CreateComponents(ColumnScales scales, int count) => new BernoulliComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new BernoulliMixture(state);
}
