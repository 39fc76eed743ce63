namespace OnlineEm.Rows;

/// <summary>What one reading of the rows found.</summary>
/// <param name="Read">All rows, those of weight 0 included.</param>
/// <param name="Skipped">Rows left out for their missing cells.</param>
/// <param name="Used">Rows passed on to training.</param>
/// <param name="Weight">The total weight of the rows used.</param>
internal readonly record struct RowCounts(long Read, long Skipped, long Used, double Weight)
{
    /// <summary>For each column, the rows that it caused to be skipped, if they were counted.</summary>
    public long[]? Gaps { get; init; }

    /// <summary>For each column, its values on an open end of the support, if they were counted.</summary>
    public long[]? Moved { get; init; }
}
