using System.Runtime.CompilerServices;

namespace OnlineEm.Rows;

/// <summary>Deals a block's rows in random order, shuffling only as many as are asked for.</summary>
internal sealed class RowShuffle(RowBlock block, Random random)
{
    private int[]? _order, _draws;
    private int _dealt;

    /// <summary>The next rows of the current round, or of a new round if too few are left.</summary>
    /// <remarks>They stay valid until a new round begins.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RowRange Deal(int count)
    {
        count = Math.Min(count, block.Count);
        _order ??= Enumerable.Range(0, block.Count).ToArray();
        int start = _dealt + count <= block.Count ? _dealt : 0;
        for (int i = start; i < start + count; i++)
        {
            int other = i + (int)(random.NextDouble() * (block.Count - i));
            (_order[i], _order[other]) = (_order[other], _order[i]);
        }

        _dealt = start + count;
        return new RowRange(block, _order, start, count);
    }

    /// <summary>Like <see cref="Deal"/>, but the rows stay valid for good.</summary>
    public RowRange DealCopy(int count)
    {
        RowRange dealt = Deal(count);
        return new RowRange(block, _order.AsSpan(dealt.Start, dealt.Count).ToArray(), 0, dealt.Count);
    }

    /// <summary>As many rows as the block has, each drawn uniformly and independently.</summary>
    /// <remarks>They stay valid until the next such draw.</remarks>
    public RowRange DrawWithReplacement()
    {
        _draws ??= new int[block.Count];
        foreach (ref int draw in _draws.AsSpan())
        {
            draw = (int)(random.NextDouble() * block.Count);
        }

        return new RowRange(block, _draws, 0, block.Count);
    }
}
