using OnlineEm.Initialization;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>How many clusters to fit, and how. Only <see cref="NumberOfClusters"/> usually needs setting.</summary>
public class TrainingOptions
{
    private int? _clusters;

    /// <summary>The number of clusters, K, from 1 to 65,536. It defaults to that of <see cref="InitialMixture"/>, or 5.</summary>
    public int NumberOfClusters
    {
        get => _clusters ?? InitialMixture?.NumberOfClusters ?? 5;
        set => _clusters = value;
    }

    /// <summary>A search for the number of clusters, which then takes the place of <see cref="NumberOfClusters"/>.</summary>
    public ModelSelection? Selection { get; set; }

    /// <summary>Whether the row weights are counts or sampling weights, for choosing among models. By default it is guessed.</summary>
    public WeightKind WeightKind { get; set; }

    /// <summary>Clusters that end with a lower weight than this are removed. The default, 0, keeps them all.</summary>
    public double MinimumClusterWeight { get; set; }

    /// <summary>
    /// The seed of all random choices. One seed gives the same model on one machine, at any number of threads. Unset, it
    /// comes from the <c>MLContext</c> if there is one, and is random otherwise.
    /// </summary>
    public int? Seed { get; set; }

    /// <summary>The number of threads. Unset, all cores are used.</summary>
    public int? NumberOfThreads { get; set; }

    /// <summary>Whether large fits may use single precision where it is accurate enough. They may by default.</summary>
    public ArithmeticPrecision Precision { get; set; }

    /// <summary>
    /// How many starts to race with short runs before the algorithm goes on from the best. With 1 there is no race. Unset, it
    /// is 1 for a named <see cref="Start"/>, and otherwise more the smaller the problem is.
    /// </summary>
    public int? NumberOfStarts { get; set; }

    /// <summary>How starts are made. The default takes turns among several kinds.</summary>
    public StartMethod Start { get; set; }

    /// <summary>A model to start from, in place of random starts. Its clusters keep their indices.</summary>
    /// <seealso cref="StepwiseEm.Resume"/>
    public Mixture? InitialMixture { get; set; }

    /// <summary>
    /// The parameters of the <see cref="InitialMixture"/> that stay as they are, here and in updates, by the cluster's index.
    /// With any, <see cref="NumberOfClusters"/> may exceed the initial mixture's, and the further clusters find new groups.
    /// </summary>
    public IDictionary<int, FixedParts> Fixed { get; private set; } = new Dictionary<int, FixedParts>();

    /// <summary>
    /// The replicates of a weighted bootstrap, from 39 to 10,000, by which <see cref="MixtureEstimates.Estimate"/> gives
    /// standard errors and intervals. 200 is usual. The default, 0, takes none.
    /// </summary>
    public int NumberOfReplicates { get; set; }

    /// <summary>
    /// The most passes over the rows that the algorithm may learn from. Unset, each algorithm has its own limit.
    /// </summary>
    public int? MaximumNumberOfPasses { get; set; }

    /// <summary>
    /// Training stops when a pass changes the mean log-likelihood per row by less than this; 0 never stops early. Unset,
    /// each algorithm has its own rule.
    /// </summary>
    public double? Tolerance { get; set; }

    /// <summary>
    /// The algorithm, with its own settings. The default races several starts on a sample of the rows, refines the best on
    /// growing mini-batches, and ends with passes that weigh all rows equally. It does not depend on the rows' order.
    /// </summary>
    public EmAlgorithm? Algorithm { get; set; }

    /// <summary>
    /// The bytes of rows to keep in memory, 64 MiB by default. Data that fits is read once. Of larger data a uniform sample
    /// is kept, and each full pass reads it again. A row takes 8 bytes per column and 12 more.
    /// </summary>
    public long MemoryBudget { get; set; } = FitOptions.DefaultMemoryBudget;

    /// <summary>
    /// The share of rows expected to be anomalies, from 1e-6 to 0.5, which sets <see cref="Mixture.AnomalyThreshold"/>. Unset, it
    /// is 0.01 for an anomaly detection trainer, and other trainers set no threshold.
    /// </summary>
    public double? AnomalyShare { get; set; }

    /// <summary>Receives a report after each pass, and interim ones so that no second goes by without one.</summary>
    /// <remarks>Reports come one at a time, and none after the fit has returned. Interim ones come on another thread.</remarks>
    public IProgress<TrainingProgress>? Progress { get; set; }

    /// <summary>Stops training with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken CancellationToken { get; set; }

    /// <inheritdoc cref="FitOptions.ChecksAccuracy"/>
    internal bool ChecksAccuracy { get; set; }

    internal bool HasNumberOfClusters => _clusters is not null;

    /// <summary>A copy that later changes to this object do not reach.</summary>
    internal TrainingOptions Copy()
    {
        var copy = (TrainingOptions)MemberwiseClone();
        copy.Fixed = Fixed.ToDictionary();
        return copy;
    }

    internal void Validate(MixtureFamily family, Labels? labels = null)
    {
        int? replicates = NumberOfReplicates == 0 ? null : NumberOfReplicates;
        Guard.Between(replicates, Replicates.Fewest, Replicates.Most, nameof(NumberOfReplicates));
        Guard.Between(NumberOfClusters, 1, FitOptions.MostClusters, nameof(NumberOfClusters));
        Guard.AtLeast(NumberOfThreads, 1, nameof(NumberOfThreads));
        Guard.Between(NumberOfStarts, 1, 10_000, nameof(NumberOfStarts));
        Guard.AtLeast(MaximumNumberOfPasses, 1, nameof(MaximumNumberOfPasses));
        Guard.AtLeast(Tolerance, 0, nameof(Tolerance));
        Guard.AtLeast(MemoryBudget, 1024, nameof(MemoryBudget));
        Guard.Defined(WeightKind, nameof(WeightKind));
        Guard.Defined(Precision, nameof(Precision));
        Guard.Defined(Start, nameof(Start));
        Guard.Between(AnomalyShare, ScoreSketch.LeastShare, ScoreSketch.MostShare, nameof(AnomalyShare));
        Guard.Between(MinimumClusterWeight, 0, 1, nameof(MinimumClusterWeight));
        if (Selection?.Variants(family) is not null && InitialMixture is not null)
        {
            throw MixtureError.Option(
                "InitialMixture fixes the number of clusters, and Selection searches for it. Use one of them.");
        }

        if (Selection is not null && labels is null && family.IsVariational)
        {
            throw MixtureError.Option(
                "A variational fit empties the clusters that it does not need. Give `NumberOfClusters` as one upper bound.");
        }

        if (InitialMixture is { } initial)
        {
            ValidateInitialMixture(initial, family, labels);
        }

        FitOptions options = For(family, seed: 0, labels);
        RoleStart.Validate(options);
        Algorithm?.Validate(options);
    }

    internal FitOptions For(MixtureFamily family, int seed, Labels? labels = null) => new(family, NumberOfClusters, seed)
    {
        HasSelection = Selection is not null,
        ClusterRange = Selection is { } range
            ? (range.MinimumClusters,
                Math.Max(range.MaximumClusters, range.WidensRange && labels is null ? FitOptions.MostChosenClusters : 0))
            : _clusters is int k ? (k, k) : null,
        WeightKind = WeightKind,
        MinimumClusterWeight = MinimumClusterWeight,
        NumberOfThreads = NumberOfThreads,
        Precision = Precision,
        NumberOfStarts = NumberOfStarts,
        Start = Start,
        InitialMixture = InitialMixture?.State,
        Fixed = Fixed.Where(one => one.Value != FixedParts.None).ToDictionary(),
        Labels = labels,
        ChecksAccuracy = ChecksAccuracy,
        NumberOfReplicates = NumberOfReplicates,
        MaximumNumberOfPasses = MaximumNumberOfPasses,
        Tolerance = Tolerance,
        MemoryBudget = MemoryBudget,
        Progress = Progress is null ? null : new Heartbeat(Progress),
        CancellationToken = CancellationToken,
    };

    private void ValidateInitialMixture(Mixture initial, MixtureFamily family, Labels? labels)
    {
        bool mayGrow = labels is null && Fixed.Values.Any(parts => parts != FixedParts.None);
        string? problem =
            initial.Family.Id != family.Id ? $"is of the {initial.Family.Id} family, not {family.Id}. Use that family's trainer"
            : initial.NumberOfClusters > NumberOfClusters || (initial.NumberOfClusters < NumberOfClusters && !mayGrow)
                ? $"has {initial.NumberOfClusters} clusters but {nameof(NumberOfClusters)} is {NumberOfClusters}. Make them equal"
            : NumberOfStarts > 1 || Start != StartMethod.Automatic
                ? $"is the one start, so {nameof(NumberOfStarts)} and {nameof(Start)} would have no effect. Leave them unset"
            : null;
        if (problem is not null)
        {
            throw MixtureError.Option($"{nameof(InitialMixture)} {problem}.");
        }
    }
}
