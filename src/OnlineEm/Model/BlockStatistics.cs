namespace OnlineEm.Model;

/// <summary>One block's slice of each component's statistics. The masses are in <c>All</c>.</summary>
internal readonly record struct BlockStatistics(Statistics All, Range Part)
{
    public Span<double> this[int component] => All[component][Part];

    /// <summary>The statistics of all the components merged into one.</summary>
    public Span<double> Pooled() => All.Pooled()[0][Part];
}
