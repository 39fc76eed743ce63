using OnlineEm.Training;

namespace OnlineEm.Rows;

/// <summary>A pass over rows in memory.</summary>
/// <param name="length">The number of rows in the pass.</param>
/// <param name="take">Gives the rows for a position and a count.</param>
/// <param name="workers">The threads to use.</param>
internal sealed class MemoryPass(int length, Func<int, int, RowRange> take, Workers workers) : IRowPass
{
    private int _position;

    public static MemoryPass InOrder(RowRange rows, Workers workers) => new(rows.Count, rows.Take, workers);

    /// <summary>As many rows as the block has, each drawn uniformly and independently.</summary>
    public static MemoryPass WithReplacement(RowBlock block, Random random, Workers workers)
    {
        int[] draws = [];
        return new MemoryPass(block.Count, Draw, workers);

        RowRange Draw(int position, int count)
        {
            draws = draws.Length < count ? new int[count] : draws;
            for (int i = 0; i < count; i++)
            {
                draws[i] = (int)(random.NextDouble() * block.Count);
            }

            return new RowRange(block, draws, 0, count);
        }
    }

    public long Advance(long count, params ReadOnlySpan<EStep> steps)
    {
        RowRange rows = take(_position, (int)Math.Min(count, length - _position));
        foreach (EStep step in steps)
        {
            step.Run(rows, workers);
        }

        _position += rows.Count;
        return rows.Count;
    }

    public void Dispose()
    {
    }
}
