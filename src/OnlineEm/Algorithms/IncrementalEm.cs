using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// Incremental EM (Cappé and Moulines, 16, after Neal and Hinton): it keeps each block's statistics, and takes an M-step whenever
/// it has renewed one. It has the optima of batch EM and gets there in about half the passes. By default it takes up to 1,000,
/// with a tolerance of 1e-8.
/// </summary>
/// <remarks>The first pass only gathers statistics, so that sorted rows cannot pull the model toward the first block.</remarks>
public sealed class IncrementalEm : EmAlgorithm
{
    private const int DefaultBlocks = 16;
    private const double MostBytes = 1 << 30;

    /// <summary>The rows in a block. Unset, there are 16 blocks. All the blocks' statistics must fit in 1 GiB.</summary>
    public int? BlockSize { get; init => field = Guard.AtLeast(value, 1, nameof(BlockSize)); }

    internal override Outcome Run(TrainingRun run)
    {
        long rows = run.Data.Counts.Used, blockSize = BlockSize ?? ((rows + DefaultBlocks - 1) / DefaultBlocks);
        long blocks = (rows + blockSize - 1) / blockSize;
        MixtureModel model = new Race(run).Start().Model;
        if (2.0 * blocks * ((model.Count * (model.Layout.Length + 1.0) * sizeof(double)) + 128) > MostBytes)
        {
            throw MixtureError.Option(
                $"The statistics of {blocks} blocks would take more than 1 GiB. Raise BlockSize, or use `MiniBatchEm`.");
        }

        // A binary tree whose leaves are the blocks and whose root is their total. Renewing a block by subtraction would let
        // rounding errors pile up; this merges along one path instead.
        Statistics[] tree = [.. Enumerable.Range(0, (int)(2 * blocks)).Select(_ => model.NewStatistics())];
        var step = new EStep(model);
        StopReason reason = StopReason.MaximumNumberOfPasses;
        double previous = double.NaN;
        long steps = 0;
        for (int pass = 0; pass < (run.Options.MaximumNumberOfPasses ?? 1000) && reason != StopReason.Converged; pass++)
        {
            using IRowPass reading = run.Data.OpenPass(run.Workers);
            for (long leaf = blocks; reading.Advance(blockSize, step) > 0; leaf++)
            {
                Renew(tree, leaf, step.Totals);
                if (pass > 0 || leaf == tree.Length - 1)
                {
                    model.Maximize(tree[1], run.Workers);
                    steps++;
                }
            }

            run.RecordPass(tree[1].MeanLogLikelihood);
            reason =
                Math.Abs(tree[1].MeanLogLikelihood - previous) < (run.Options.Tolerance ?? 1e-8) ? StopReason.Converged : reason;
            previous = tree[1].MeanLogLikelihood;
        }

        return run.Evaluate(model, reason, steps);
    }

    private static void Renew(Statistics[] tree, long leaf, Statistics block)
    {
        tree[Math.Min(leaf, tree.Length - 1)].CopyFrom(block);
        for (long node = Math.Min(leaf, tree.Length - 1) / 2; node >= 1; node /= 2)
        {
            tree[node].CopyFrom(tree[2 * node]);
            tree[node].Add(tree[(2 * node) + 1]);
        }
    }
}
