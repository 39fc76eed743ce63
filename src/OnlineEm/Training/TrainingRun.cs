using OnlineEm.Families;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>One fit under way: what an algorithm works with, and where it leaves its trace and warnings.</summary>
internal sealed class TrainingRun
{
    private readonly List<double> _trace = [];
    private readonly List<MixtureWarning> _warnings = [];

    public TrainingRun(TrainingJob job, RowSource data)
    {
        Family = job.Family;
        Options = job.Options;
        Data = data;
        Clusters = Options.NumberOfClusters;
        Diagnostics.RequireDistinctRows(data, Clusters);
        if (Options.InitialMixture is { } initial)
        {
            Guard.Length(data.Sample.Width, initial.Dimension, $"the dimension of the {nameof(Options.InitialMixture)}", "A row");
        }

        Workers = Workers.For(Options.NumberOfThreads, Options.CancellationToken);
        Random = Draw.Generator(Seed = job.Seed);
        Shuffle = new RowShuffle(data.Sample, Random);
        Scales = Family.MeasureColumns(data.Sample, Shuffle);
    }

    public MixtureFamily Family { get; }

    public TrainingOptions Options { get; }

    public RowSource Data { get; }

    /// <summary>The number of clusters to start with. An algorithm that removes one lowers it.</summary>
    public int Clusters { get; set; }

    public int Seed { get; }

    public int NumberOfPasses => _trace.Count;

    public Workers Workers { get; }

    /// <summary>For the algorithm's own thread. Work that is shared out gets generators seeded from it.</summary>
    public Random Random { get; }

    /// <summary>Deals the rows of the sample in random order.</summary>
    public RowShuffle Shuffle { get; }

    public ColumnScales Scales { get; }

    /// <summary>Components with placeholder parameters.</summary>
    public Components NewComponents() => Family.CreateComponents(Scales, Clusters);

    /// <summary>Notes the log-likelihood that a pass met, as a mean per unit of row weight.</summary>
    public void RecordPass(double meanLogLikelihood)
    {
        _trace.Add(meanLogLikelihood * Data.Counts.Weight);
        Options.Progress?.Report(new TrainingProgress(_trace.Count, meanLogLikelihood));
    }

    public void Warn(MixtureWarningKind kind, string message) => _warnings.Add(new MixtureWarning(kind, message));

    /// <summary>Takes one more pass, so that the statistics and the log-likelihood belong to the parameters returned.</summary>
    public Outcome Evaluate(Components model, StopReason reason, long steps)
    {
        var step = new EStep(model);
        Data.Expect(Workers, step);
        RecordPass(step.Totals.MeanLogLikelihood);
        return new Outcome(model, step.Totals, reason, steps);
    }

    /// <summary>Orders the clusters, writes the report and freezes the model.</summary>
    public Mixture Finish(Outcome outcome)
    {
        outcome = Prune(outcome);

        // A stepwise algorithm's own few passes are a budget, not a search for the optimum.
        bool seeksOptimum = Options.Tolerance > 0 || (Options.Tolerance is null && Options.Algorithm?.SeeksOptimum != false);
        _warnings.AddRange(seeksOptimum ? Diagnostics.Convergence(outcome.Reason) : []);
        bool sorts = outcome.Recursion?.SortsClusters ?? Options.InitialMixture is null;
        return (sorts ? outcome.ByFallingWeight() : outcome).ToMixture(
            Data.Sample,
            Data.Counts,
            _trace[..^1],
            _warnings
        );
    }

    private Outcome Prune(Outcome outcome)
    {
        double[] weights = outcome.Model.Weights;
        int[] kept =
        [
            .. Enumerable
                .Range(0, weights.Length)
                .Where(k => weights[k] >= Math.Min(Options.MinimumClusterWeight, weights.Max())),
        ];
        if (kept.Length == weights.Length)
        {
            return outcome;
        }

        Warn(
            MixtureWarningKind.RemovedCluster,
            $"{weights.Length - kept.Length} of {weights.Length} clusters were below MinimumClusterWeight and were removed."
        );
        return Evaluate(outcome.Model.Select(kept), outcome.Reason, outcome.Steps);
    }
}
