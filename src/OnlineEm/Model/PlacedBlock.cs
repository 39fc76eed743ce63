using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>A block, and where its columns, running sums and statistics stand among those of the whole model.</summary>
internal sealed record PlacedBlock(Block Block, int FirstColumn, Range Sums, Range Statistics)
{
    public Range Columns => FirstColumn..(FirstColumn + Block.Width);

    /// <summary>Places the blocks one after another.</summary>
    public static PlacedBlock[] InOrder(Block[] blocks)
    {
        (int column, int sum, int statistic) = (0, 0, 0);
        return Array.ConvertAll(blocks, block =>
        {
            Range sums = sum..(sum += block.SumLength), statistics = statistic..(statistic += block.Layout.Length);
            var placed = new PlacedBlock(block, column, sums, statistics);
            column += block.Width;
            return placed;
        });
    }

    public RowRange ColumnsOf(RowRange rows) => rows.Columns(FirstColumn, Block.Width);

    public BlockStatistics PartOf(Statistics statistics) => new(statistics, Statistics);

    /// <summary>The blocks' statistics side by side, each merged in its own way.</summary>
    public sealed class JointLayout(PlacedBlock[] blocks) : StatisticLayout(blocks[^1].Statistics.End.Value)
    {
        public override void Blend(Span<double> target, ReadOnlySpan<double> other, double share)
        {
            foreach (PlacedBlock one in blocks)
            {
                one.Block.Layout.Blend(target[one.Statistics], other[one.Statistics], share);
            }
        }
    }
}
