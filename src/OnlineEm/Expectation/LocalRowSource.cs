using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>Rows on this machine. Those that fit the memory budget are read once; others are read again for each pass.</summary>
internal sealed class LocalRowSource : RowSource
{
    // Small enough to stay in cache between the thread that reads a block and the threads that compute it.
    private const long BlockBytes = 1 << 20;
    private const int LeastBlockRows = 768;

    private readonly Func<RowIntake>? _reopen;
    private RowBlock[]? _blocks;

    private LocalRowSource(RowBlock sample, RowCounts counts, Func<RowIntake>? reopen)
        : base(sample, counts) => _reopen = reopen;

    public override bool IsLocal => true;

    /// <summary>Reads all the rows once, to check, count and sample them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LocalRowSource Survey(Func<RowIntake> open, RowSample sample)
    {
        using RowIntake intake = open();
        while (intake.Read(out Row row, out double weight))
        {
            sample.Offer(row, weight);
        }

        return new LocalRowSource(sample.Finish(), intake.Counts, open);
    }

    /// <summary>Treats a block as all the data there is.</summary>
    public static LocalRowSource Of(RowBlock rows, RowCounts counts) =>
        new(rows, counts with { Used = rows.Count, Weight = TensorPrimitives.Sum(rows.Weights) }, null);

    public override IRowPass OpenPass(Workers workers)
    {
        if (IsInMemory || _reopen is null)
        {
            return new MemoryPass(Sample.All, workers);
        }

        long bytes = Math.Max(BlockBytes, Math.Min(LeastBlockRows * Sample.Bytes / Sample.Count, 16 * BlockBytes));
        _blocks ??= [new RowBlock(Sample.Width, bytes, Sample.IsSparse), new RowBlock(Sample.Width, bytes, Sample.IsSparse)];
        return new StreamPass(_reopen(), Counts.Used, _blocks, workers);
    }

    public override IEnumerable<RowRange> ReadBlocks()
    {
        if (IsInMemory)
        {
            yield return Sample.All;
            yield break;
        }

        using var pass = (StreamPass)OpenPass(Workers.For(1, default));
        while (pass.ReadBlock() is { Count: > 0 } block)
        {
            yield return block.All;
        }
    }
}
