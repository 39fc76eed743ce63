using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Streams;

/// <summary>A checkpoint: the mixture after the last whole batch, the model at the last review, and the rows since.</summary>
/// <remarks>The first <c>RecentLearned</c> of those rows are in the mixture. The others wait for their batch to fill.</remarks>
internal sealed record LearnerState(
    MixtureState Mixture, double? HalfLife, MixtureModel Reviewed, RowBlock Recent, int RecentLearned)
{
    public long RowsLearned { get; init; }

    public long RowsSkipped { get; init; }

    public string? Bookmark { get; init; }
}
