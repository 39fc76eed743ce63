using OnlineEm.Families;
using OnlineEm.Families.Exponential;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A family whose columns are independent within a cluster. A missing (NaN) cell is left out of its row.</summary>
/// <typeparam name="TMixture">The fitted model.</typeparam>
public abstract class IndependentFamily<TMixture> : MixtureFamily<TMixture>
    where TMixture : Mixture
{
    private protected IndependentFamily() { }

    internal override bool AcceptsMissingCells => true;

    private protected abstract ColumnDistribution Distribution { get; }

    internal override Func<double, bool>? IsMoved => double.IsFinite(Distribution.OpenEnds.Low) ? Distribution.IsOnBoundary : null;

    internal override int FindUnsupported(ReadOnlySpan<double> values) => Distribution.FindUnsupported(values);

    internal override ColumnScales MeasureColumns(RowBlock sample, RowShuffle shuffle) => Distribution.Measure(sample, shuffle);

    internal override long NumbersPerComponent(int width) => (long)width * Distribution.ParameterCount;

    internal override Components CreateComponents(ColumnScales scales, int count) =>
        new IndependentComponents(this, Distribution, scales, count);
}
