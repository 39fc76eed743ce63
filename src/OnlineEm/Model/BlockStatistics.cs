namespace OnlineEm.Model;

/// <summary>One block's part of a model's statistics.</summary>
/// <param name="All">The statistics of the whole model, which hold the masses.</param>
/// <param name="Part">Where the block's own stand among those of a component.</param>
internal readonly record struct BlockStatistics(Statistics All, Range Part)
{
    public Span<double> this[int component] => All[component][Part];

    /// <summary>The statistics of all the components merged into one.</summary>
    public Span<double> Pooled() => All.Pooled()[0][Part];
}
