using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Streams;

/// <summary>What a learner's checkpoint holds.</summary>
/// <param name="Mixture">The model after the last whole batch.</param>
/// <param name="HalfLife">The half-life in rows, if there is one.</param>
/// <param name="Reviewed">The model at the last review.</param>
/// <param name="Recent">The rows since then.</param>
/// <param name="RecentLearned">How many of those are in the model. The others wait for their batch to fill.</param>
internal sealed record LearnerState(MixtureState Mixture, double? HalfLife, MixtureModel Reviewed, RowBlock Recent, int RecentLearned)
{
    public long RowsLearned { get; init; }

    public long RowsSkipped { get; init; }

    public string? Bookmark { get; init; }
}
