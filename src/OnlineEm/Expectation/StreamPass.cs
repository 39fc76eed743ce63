using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>A pass over rows that do not fit in memory. It reads one block while the block before is computed.</summary>
/// <remarks>It disposes of the intake and borrows the two blocks. <c>expectedRows</c> is the first reading's count.</remarks>
internal sealed class StreamPass(RowIntake intake, long expectedRows, RowBlock[] blocks, Workers workers) : IRowPass
{
    private bool _ended;

    public long Advance(long count, params ReadOnlySpan<EStep> steps)
    {
        foreach (EStep step in steps)
        {
            step.Totals.Clear();
        }

        long taken = 0;
        Task computing = Task.CompletedTask;
        try
        {
            for (int turn = 0; taken < count && !_ended; turn ^= 1)
            {
                // The caller's thread does the reading, in case the source is bound to it.
                RowBlock block = Fill(blocks[turn], count - taken);
                taken += block.Count;
                computing.GetAwaiter().GetResult();
                if (workers.Count > 1 && taken < count && !_ended)
                {
                    computing = AddInBackground(block, steps.ToArray());
                }
                else
                {
                    Add(block, steps);
                }
            }
        }
        finally
        {
            // If the reading failed, that is the error to report, once the buffers are free again.
            computing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }

        return taken;
    }

    /// <summary>The next rows themselves, valid until the next call. The block is empty at the end.</summary>
    public RowBlock ReadBlock() => Fill(blocks[0], long.MaxValue);

    public void Dispose() => intake.Dispose();

    private Task AddInBackground(RowBlock block, EStep[] steps) => Task.Run(() => Add(block, steps));

    private void Add(RowBlock block, ReadOnlySpan<EStep> steps)
    {
        foreach (EStep step in steps)
        {
            step.Add(block.All, workers);
        }
    }

    private RowBlock Fill(RowBlock block, long count)
    {
        block.Clear();
        while (block.Count < count && !block.IsFull && !_ended)
        {
            _ended = !intake.Read(out Row row, out double weight);
            if (!_ended)
            {
                block.Add(row, weight);
            }
        }

        if (_ended && intake.Counts.Used != expectedRows)
        {
            var error = new MixtureError(MixtureErrorKind.RowsChanged,
                $"The data gave {expectedRows} usable rows when first read and {intake.Counts.Used} when read again.",
                "`For a stream that cannot be replayed, set Algorithm = new SinglePassEm().`");
            throw error.AttachTo(new InvalidOperationException(error.Render(new Wording([]))));
        }

        return block;
    }
}
