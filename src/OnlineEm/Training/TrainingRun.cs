using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>One fit under way: what an algorithm works with, and where it leaves its trace and warnings.</summary>
internal sealed class TrainingRun
{
    // In rows x clusters x (columns + 20), the last for the softmax. Less takes under a millisecond a pass.
    private const double LeastSingleWork = 2e7;

    // In multiply-adds per cell. Rows that are read again for each pass cost more than this to read.
    private const double LeastSingleCostOfStream = 400;

    private readonly List<double> _trace = [];
    private readonly List<MixtureWarning> _warnings = [];

    /// <remarks>
    /// The columns are measured unless their <c>scales</c> are given, or are the encoding of an initial mixture.
    /// </remarks>
    public TrainingRun(FitOptions options, RowSource data, ColumnScales? scales = null)
    {
        (Options, Data, Clusters) = (options, data, options.NumberOfClusters);
        Diagnostics.RequireDistinctRows(data, Clusters, options.ColumnNames);
        if (options.InitialMixture is { } initial)
        {
            Guard.Length(data.Sample.Width, initial.Model.Width, "the dimension of the InitialMixture", "A row");
        }

        Random = Draw.Generator(Seed);
        Shuffle = new RowShuffle(data.Sample, Random);
        Scales = scales ?? (options.InitialMixture?.Model is { Encoder: not null } given
            ? given.Scales
            : Family.MeasureColumns(data.Sample.All, Shuffle));
        Workers = options.NewWorkers();
        Workers.UsesSingles = options.Precision == ArithmeticPrecision.Single
            || (options.Precision == ArithmeticPrecision.Automatic
                && (double)data.Sample.Count * Clusters * (data.Sample.Width + 20) >= LeastSingleWork);
    }

    public MixtureFamily Family => Options.Family;

    public FitOptions Options { get; }

    public RowSource Data { get; }

    /// <summary>The number of clusters to start with. An algorithm that removes one lowers it.</summary>
    public int Clusters { get; set; }

    public int Seed => Options.Seed;

    public int NumberOfPasses => _trace.Count;

    public Workers Workers { get; }

    /// <summary>For the algorithm's own thread. Work that is shared out gets generators seeded from it.</summary>
    public Random Random { get; }

    /// <summary>Deals the rows of the sample in random order.</summary>
    public RowShuffle Shuffle { get; }

    public ColumnScales Scales { get; }

    /// <summary>A model with placeholder parameters.</summary>
    public MixtureModel NewModel() => Family.CreateModel(Scales, Clusters);

    /// <summary>Whether passes over all the rows gain by single precision, though a last one must then be in doubles.</summary>
    public bool UsesSinglesOnAllRows(MixtureModel model) => Workers.UsesSingles && Data.IsLocal
        && (Data.IsInMemory || model.CostPerRow > LeastSingleCostOfStream * (model.Width + 10));

    /// <summary>Records a pass's log-likelihood, given as a mean per unit of row weight.</summary>
    public void RecordPass(double meanLogLikelihood)
    {
        _trace.Add(meanLogLikelihood * Data.Counts.Weight);
        Options.Progress?.EndPass(_trace.Count, meanLogLikelihood);
    }

    public void Warn(MixtureWarningKind kind, string message) => _warnings.Add(new MixtureWarning(kind, message));

    /// <summary>Takes one more pass, so that the statistics and the log-likelihood belong to the parameters returned.</summary>
    public Outcome Evaluate(MixtureModel model, StopReason reason, long steps)
    {
        var step = new EStep(model);
        Data.Expect(Workers, step);
        RecordPass(step.Totals.MeanLogLikelihood);
        return new Outcome(model, step.Totals, reason, steps);
    }

    /// <summary>Orders the clusters, writes the report and freezes the model.</summary>
    /// <remarks>With <c>seeksOptimum</c>, running out of passes gives a warning even if no tolerance was set.</remarks>
    public MixtureState Finish(Outcome outcome, bool seeksOptimum)
    {
        // The clusters of an initial mixture are kept, unless the algorithm has removed one of their components.
        MixtureState? initial = Options.InitialMixture;
        (outcome, int[] groups) = Prune(outcome, initial?.Groups.Length == outcome.Model.Count ? initial.Groups : []);
        bool mustConverge = Options.Tolerance > 0 || (Options.Tolerance is null && seeksOptimum);
        _warnings.AddRange(mustConverge ? Diagnostics.Convergence(outcome.Reason) : []);
        bool sorts = outcome.Recursion?.SortsClusters ?? Options.InitialMixture is null;
        outcome = sorts && groups is [] ? outcome.ByFallingWeight() : outcome;
        MixtureState state = outcome.ToState(Data.Sample, Data.Counts, _trace[..^1], _warnings);
        return state with { Groups = groups, LevelTexts = (initial ?? state).LevelTexts };
    }

    private (Outcome Outcome, int[] Groups) Prune(Outcome outcome, int[] groups)
    {
        var scorer = new ClusterScorer(outcome.Model, groups);
        double[] weights = scorer.Weights();
        double least = Math.Min(Options.MinimumClusterWeight, weights.Max());
        int[] kept = [.. Enumerable.Range(0, weights.Length).Where(k => weights[k] >= least)];
        if (kept.Length == weights.Length)
        {
            return (outcome, groups);
        }

        Warn(MixtureWarningKind.RemovedCluster,
            $"{weights.Length - kept.Length} of {weights.Length} clusters were below `MinimumClusterWeight` and were removed.");
        int[] components = [.. Enumerable.Range(0, outcome.Model.Count).Where(k => kept.Contains(scorer.ClusterOf(k)))];
        MixtureModel model = outcome.Model.Select(components);
        if (Family.IsVariational)
        {
            // The posterior of the weights is a joint one, and must be found again for the clusters that are left.
            model.Maximize(outcome.Totals.Select(components), Workers);
        }

        return (Evaluate(model, outcome.Reason, outcome.Steps),
            groups is [] ? [] : Array.ConvertAll(components, k => Array.IndexOf(kept, groups[k])));
    }
}
