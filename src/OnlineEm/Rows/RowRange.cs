using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Rows;

/// <summary>A run of rows from a block, in the block's order or through a list of indices.</summary>
internal readonly record struct RowRange(RowBlock Block, int[]? Order, int Start, int Count)
{
    /// <summary>The block's first column that the range shows.</summary>
    public int FirstColumn { get; private init; }

    /// <summary>The number of columns that the range shows.</summary>
    public int Width { get; private init; } = Block.Width;

    public Row this[int position] =>
        Width == Block.Width ? Block[IndexAt(position)] : new Row(Block[IndexAt(position)].Values.Slice(FirstColumn, Width));

    /// <summary>The same rows with only some of their columns. Unless those are all, the rows must be dense.</summary>
    public RowRange Columns(int first, int count) => this with { FirstColumn = FirstColumn + first, Width = count };

    /// <summary>The index in the block of the range's row at <paramref name="position"/>.</summary>
    public int IndexAt(int position) => Order is null ? Start + position : Order[Start + position];

    public double WeightAt(int position) => Block.Weights[IndexAt(position)];

    public int LabelAt(int position) => Block.LabelAt(IndexAt(position));

    /// <summary>The rows at the given positions.</summary>
    public RowRange At(IEnumerable<int> positions)
    {
        int[] order = [.. positions.Select(IndexAt)];
        return this with { Order = order, Start = 0, Count = order.Length };
    }

    /// <summary>The rows whose label passes a test.</summary>
    public RowRange WithLabel(Func<int, bool> test)
    {
        RowRange all = this;
        return At(Enumerable.Range(0, Count).Where(i => test(all.LabelAt(i))));
    }

    /// <summary>Up to <paramref name="count"/> rows from <paramref name="position"/> on.</summary>
    public RowRange Take(int position, int count) =>
        this with { Start = Start + position, Count = Math.Min(count, Count - position) };

    /// <summary>At most so many of the rows, by a golden-ratio low-discrepancy sequence, which avoids periodic bias.</summary>
    public RowRange Spread(int count)
    {
        if (count >= Count)
        {
            return this;
        }

        int[] order = new int[count];
        for (int i = 0; i < count; i++)
        {
            order[i] = IndexAt((int)(i * 0.6180339887498949 % 1 * Count));
        }

        return this with { Order = order, Start = 0, Count = count };
    }

    public double TotalWeight()
    {
        double total = 0;
        for (int i = 0; i < Count; i++)
        {
            total += WeightAt(i);
        }

        return total;
    }

    /// <summary>Asks the processor to fetch the rows from one position up to another, as far as the range goes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(int from, int to)
    {
        to = Block.IsSparse ? 0 : Math.Min(to, Count);
        int width = Block.Width, run = Order is null ? to - from : 1;
        for (int position = from; position < to; position += run)
        {
            int index = IndexAt(position);
            Kernel.Prefetch(Block.Values.Slice(index * width, (run * width) + Kernel.MaximumLanes - 1));
            Kernel.Prefetch(Block.IsWeighted ? Block.Weights.Slice(index, run) : []);
        }
    }
}
