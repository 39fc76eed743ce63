namespace OnlineEm.Rows;

/// <summary>A run of rows from a block, in the block's order or through a list of indices.</summary>
internal readonly record struct RowRange(RowBlock Block, int[]? Order, int Start, int Count)
{
    public Row this[int position] => Block[IndexAt(position)];

    /// <summary>The index in the block of the range's row at <paramref name="position"/>.</summary>
    public int IndexAt(int position) => Order is null ? Start + position : Order[Start + position];

    public double WeightAt(int position) => Block.Weights[IndexAt(position)];

    /// <summary>Up to <paramref name="count"/> rows from <paramref name="position"/> on.</summary>
    public RowRange Take(int position, int count) => this with { Start = Start + position, Count = Math.Min(count, Count - position) };
}
