using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>Carries out a <see cref="RowOrder"/>.</summary>
internal static class RowOrders
{
    // A loss of mean log-likelihood below this is not worth a warning.
    private const double LeastLoss = 0.001;

    /// <summary>The order to use on this data, which is never <see cref="RowOrder.Automatic"/>.</summary>
    public static RowOrder For(this RowOrder order, RowSource data) => order switch
    {
        RowOrder.Automatic => data.IsInMemory ? RowOrder.Shuffled : RowOrder.Stream,
        RowOrder.Shuffled or RowOrder.WithReplacement when !data.IsInMemory => throw MixtureError.Option(
            $"RowOrder.{order} needs all {data.Counts.Used} rows in memory. Raise `MemoryBudget` to "
                + $"more than {data.Counts.Used * (data.Sample.Bytes / data.Sample.Count)} bytes, or use RowOrder.Stream."),
        _ => order,
    };

    public static IRowPass OpenPass(this RowOrder order, TrainingRun run, RowShuffle shuffle) =>
        order == RowOrder.Stream ? run.Data.OpenPass(run.Workers) : new MemoryPass(Arrange(order, shuffle), run.Workers);

    /// <summary>The rows of one pass themselves, for an algorithm that cannot work from statistics.</summary>
    public static IEnumerable<RowRange> Blocks(this RowOrder order, TrainingRun run) =>
        order == RowOrder.Stream ? run.Data.ReadBlocks() : [Arrange(order, run.Shuffle)];

    /// <summary>Warns if a run in stream order ended biased toward the last rows.</summary>
    /// <remarks>A batch EM step then gains more than sampling noise on all the rows, and loses on the last tenth.</remarks>
    public static void WarnIfSorted(this RowOrder order, TrainingRun run, Outcome outcome, double rowsRemembered)
    {
        if (order != RowOrder.Stream)
        {
            return;
        }

        MixtureModel refitted = outcome.Model.Clone();
        refitted.Maximize(outcome.Totals, run.Workers);
        double Mean(MixtureModel model, RowRange rows) => EStep.Of(model, rows, run.Workers).MeanLogLikelihood;
        double Gain(RowRange rows) => Mean(refitted, rows) - Mean(outcome.Model, rows);

        // On rows in random order the gain per row is about parameters / (4 x rows remembered). The weights are also tested
        // alone, since they suffer first, and their part of the gain is known from all the rows.
        RowRange all = run.Data.Sample.All;
        double gain = Gain(all),
            ofWeights = refitted.Weights.Zip(outcome.Model.Weights, (right, found) => right * Math.Log(right / found)).Sum();
        bool isBiased = gain > LeastLoss + ((refitted.FreeParameters + 10) / Math.Min(rowsRemembered, all.Count))
            || ofWeights > LeastLoss + ((refitted.Count + 10) / rowsRemembered);
        if (isBiased && Gain(all.Take(all.Count - Math.Max(1, all.Count / 10), all.Count)) < 0)
        {
            run.Warn(MixtureWarningKind.OrderedRows,
                "The rows seem sorted or drifting, and the model follows the last of them. "
                    + FormattableString.Invariant($"That costs {Math.Max(gain, ofWeights):0.###} a row in log-likelihood. ")
                    + "Use the default algorithm, shuffle the rows, or raise `MemoryBudget` until they fit and can be shuffled.");
        }
    }

    private static RowRange Arrange(RowOrder order, RowShuffle shuffle) =>
        order == RowOrder.Shuffled ? shuffle.Deal(int.MaxValue) : shuffle.DrawWithReplacement();
}
