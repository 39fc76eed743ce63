using OnlineEm.Families.Counts;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters of counts: each column is Poisson, with its own mean. A missing (NaN) cell is left out of its row.</summary>
public sealed class PoissonFamily()
    : CountFamily<PoissonMixture>(new("whole numbers from 0 to 1e15") { Maximum = 1e15, IsWhole = true, AllowsMissing = true })
{
    /// <inheritdoc/>
    public override string Id => "poisson";

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new PoissonBlock(scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new PoissonMixture(state),
        [Vector("means", (mixture, k) => mixture.GetMeans(k))],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.GetMeans(k).Select(mean => (mean, mean))));
}
