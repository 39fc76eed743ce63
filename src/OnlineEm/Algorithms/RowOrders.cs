using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>Carries out a <see cref="RowOrder"/>.</summary>
internal static class RowOrders
{
    /// <summary>The order to use on this data, which is never <see cref="RowOrder.Automatic"/>.</summary>
    public static RowOrder For(this RowOrder order, RowSource data) =>
        order switch
        {
            RowOrder.Automatic => data.IsInMemory ? RowOrder.Shuffled : RowOrder.Stream,
            RowOrder.Shuffled or RowOrder.WithReplacement when !data.IsInMemory => throw new ArgumentException(
                $"RowOrder.{order} needs all {data.Counts.Used} rows in memory. Raise MemoryBudget to "
                    + $"more than {data.Counts.Used * (data.Sample.Bytes / data.Sample.Count)} bytes, or use RowOrder.Stream."
            ),
            _ => order,
        };

    public static IRowPass OpenPass(this RowOrder order, TrainingRun run) =>
        order == RowOrder.Stream ? run.Data.OpenPass(run.Workers) : new MemoryPass(Arrange(order, run), run.Workers);

    /// <summary>The rows of one pass themselves, for an algorithm that cannot work from statistics.</summary>
    public static IEnumerable<RowRange> Blocks(this RowOrder order, TrainingRun run) =>
        order == RowOrder.Stream ? run.Data.ReadBlocks() : [Arrange(order, run)];

    private static RowRange Arrange(RowOrder order, TrainingRun run) =>
        order == RowOrder.Shuffled ? run.Shuffle.Deal(run.Data.Sample.Count) : run.Shuffle.DrawWithReplacement();
}
