using OnlineEm.Families.Counts;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A family for counts or flags. Its cost follows the cells that are not zero, so it suits wide, sparse rows.</summary>
/// <typeparam name="TMixture">The fitted model.</typeparam>
public abstract class CountFamily<TMixture> : MixtureFamily<TMixture>
    where TMixture : Mixture
{
    private protected CountFamily(Support support) => Support = support with { Minimum = 0, IsSparse = true, IsDiscrete = true };

    internal override Support Support { get; }

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) => CountBlock.MeasureMeans(sample);

    internal override long ParameterLength(int width) => width;
}
