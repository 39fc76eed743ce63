using System.Text.Json.Serialization;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>A search for the number of clusters, and optionally for the covariance shape.</summary>
/// <remarks>The winner is returned, and <see cref="Mixture.Candidates"/> keeps the whole table.</remarks>
public sealed class ModelSelection
{
    private const int MostCandidates = 1000;

    /// <summary>Tries 1 to 8 clusters, and more if the best number is the last. See <see cref="WidensRange"/>.</summary>
    public ModelSelection()
        : this(1, 8) => WidensRange = true;

    /// <summary>Tries every number of clusters in a range of at most 1,000.</summary>
    /// <param name="minimumClusters">The fewest clusters.</param>
    /// <param name="maximumClusters">The most clusters. Numbers beyond that of the distinct rows are left out.</param>
    [JsonConstructor]
    public ModelSelection(int minimumClusters = 1, int maximumClusters = 8)
    {
        MinimumClusters = Guard.Between(minimumClusters, 1, FitOptions.MostClusters - MostCandidates, nameof(minimumClusters));
        int most = minimumClusters + MostCandidates - 1;
        MaximumClusters = Guard.Between(maximumClusters, minimumClusters, most, nameof(maximumClusters));
    }

    /// <summary>The fewest clusters.</summary>
    public int MinimumClusters { get; }

    /// <summary>The most clusters.</summary>
    public int MaximumClusters { get; }

    /// <summary>
    /// Whether the search goes on beyond <see cref="MaximumClusters"/> while the best number is the last one tried, up to 32
    /// clusters (64 for a table), or fewer on large data. It is true by default only if no range was given.
    /// </summary>
    public bool WidensRange { get; init; }

    /// <summary>What models are compared by. The default is <see cref="SelectionCriterion.SmallSampleBic"/>.</summary>
    public SelectionCriterion Criterion { get; init => field = Guard.Defined(value, nameof(Criterion)); }

    /// <summary>The covariance shapes to try. Left empty, only the trainer's own is.</summary>
    public IReadOnlyList<CovarianceShape> Covariances { get; init => field = [.. Guard.NotNull(value).Distinct()]; } = [];

    internal MixtureFamily[] Variants(MixtureFamily family) => Covariances.Count == 0
        ? [family]
        : [.. Covariances.Select(shape => family.WithShape(shape) ?? throw MixtureError.Option(
            $"The {family.Id} family has no covariance. Leave Selection.{nameof(Covariances)} empty."))];
}
