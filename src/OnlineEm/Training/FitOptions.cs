using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>A family and checked options, as the algorithms see them. The public <c>TrainingOptions</c> describes each.</summary>
internal sealed record FitOptions(MixtureFamily Family, int NumberOfClusters, int Seed)
{
    public const int MostClusters = 1 << 16;

    /// <summary>Where a family's own search stops, if it is free to widen its range.</summary>
    public const int MostChosenClusters = 64;

    public const long DefaultMemoryBudget = 64 << 20;

    /// <summary>What messages call each column, if they have names.</summary>
    public string[] ColumnNames { get; init; } = [];

    public bool HasSelection { get; init; }

    /// <summary>The numbers of clusters that the user allows, or null if none were given.</summary>
    public (int Fewest, int Most)? ClusterRange { get; init; }

    public WeightKind WeightKind { get; init; }

    public double MinimumClusterWeight { get; init; }

    public int? NumberOfThreads { get; init; }

    public ArithmeticPrecision Precision { get; init; }

    public int? NumberOfStarts { get; init; }

    public StartMethod Start { get; init; }

    public MixtureState? InitialMixture { get; init; }

    public IReadOnlyDictionary<int, FixedParts> Fixed { get; init; } = new Dictionary<int, FixedParts>();

    public Labels? Labels { get; init; }

    /// <summary>Whether the components have roles: classes, or fixed parameters.</summary>
    public bool HasRoles => Labels is not null || Fixed.Count > 0;

    /// <summary>Whether a discriminant also cross-validates itself.</summary>
    public bool ChecksAccuracy { get; init; }

    public int NumberOfReplicates { get; init; }

    public int? MaximumNumberOfPasses { get; init; }

    public double? Tolerance { get; init; }

    public long MemoryBudget { get; init; } = DefaultMemoryBudget;

    public Heartbeat? Progress { get; init; }

    public CancellationToken CancellationToken { get; init; }

    public Workers NewWorkers() => Workers.For(NumberOfThreads, CancellationToken);

    /// <summary>An empty sample, with randomness of its own so that sampling does not disturb the starts.</summary>
    public RowSample NewSample() => new(MemoryBudget, Family.Support.IsSparse, Draw.Generator(~Seed));
}
