using OnlineEm.Families.Counts;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters of flags: each column has its own probability of 1. A missing (NaN) cell is left out of its row.</summary>
public sealed class BernoulliFamily()
    : CountFamily<BernoulliMixture>(new("values that are 0 or 1") { Maximum = 1, IsWhole = true, AllowsMissing = true })
{
    /// <inheritdoc/>
    public override string Id => "bernoulli";

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new BernoulliBlock(scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new BernoulliMixture(state),
        [Vector("probabilities", (mixture, k) => mixture.GetProbabilities(k))],
        Profile("chance of a 1", (mixture, k) => mixture.GetProbabilities(k).Select(chance => (chance, double.NaN))));
}
