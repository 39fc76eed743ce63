namespace OnlineEm.Rows;

/// <summary>The rows read (zero weights included), skipped for missing cells and used, with the weight of those used.</summary>
internal readonly record struct RowCounts(long Read, long Skipped, long Used, double Weight)
{
    /// <summary>For each column, the rows that it caused to be skipped, if they were counted.</summary>
    public long[]? Gaps { get; init; }

    /// <summary>For each column, its values on an open end of the support, if they were counted.</summary>
    public long[]? Moved { get; init; }
}
