using OnlineEm.Families.Independent;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A family whose columns are independent within a cluster. A missing (NaN) cell is left out of its row.</summary>
/// <typeparam name="TMixture">The fitted model.</typeparam>
public abstract class IndependentFamily<TMixture> : MixtureFamily<TMixture>
    where TMixture : Mixture
{
    private protected IndependentFamily(Support support) => Support = support with { AllowsMissing = true };

    internal override Support Support { get; }

    private protected abstract ColumnDistribution Distribution { get; }

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) => Distribution.Measure(sample, shuffle);

    internal override long ParameterLength(int width) => (long)width * Distribution.ParameterCount;

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new IndependentBlock(Distribution, scales, count)];
}
