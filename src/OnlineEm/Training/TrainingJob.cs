using OnlineEm.Algorithms;
using OnlineEm.Anomalies;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>A family and checked options: a fit that only lacks its rows.</summary>
internal sealed class TrainingJob
{
    public TrainingJob(MixtureFamily family, TrainingOptions options)
    {
        Family = family;
        Options = options.Copy();
        Options.Validate(family);
        Seed = options.Seed ?? Random.Shared.Next();
    }

    public MixtureFamily Family { get; }

    public TrainingOptions Options { get; }

    public int Seed { get; }

    public EmAlgorithm Algorithm => Options.Algorithm ?? DefaultEm.Instance;

    /// <summary>Fits a mixture to rows that can be opened as often as the algorithm needs.</summary>
    /// <param name="open">Begins a reading of the rows.</param>
    /// <param name="width">The length of a row, or 0 if only the first row can tell.</param>
    public Mixture Fit(Func<IRowReader> open, int width)
    {
        width = width == 0 ? Options.InitialMixture?.Dimension ?? 0 : width;
        CheckSize(width);
        Options.CancellationToken.ThrowIfCancellationRequested();
        return Algorithm.Fit(this, () =>
            new RowIntake(open(), new RowChecker(Family, width, CheckSize), Options.CancellationToken)
        );
    }

    /// <summary>An empty sample, with randomness of its own so that sampling does not disturb the starts.</summary>
    public RowSample NewSample() => new(Options.MemoryBudget, Family.IsSparse, Draw.Generator(~Seed));

    /// <summary>Gives a finished model its anomaly threshold, if the options ask for one.</summary>
    public Mixture Calibrate(Mixture mixture, RowBlock sample, RowCounts counts)
    {
        if (Options.AnomalyShare is not double share)
        {
            return mixture;
        }

        var scores = new ScoreSketch(share);
        Calibration.AddLearned(
            scores,
            mixture.State,
            sample,
            Workers.For(Options.NumberOfThreads, Options.CancellationToken),
            (double)counts.Used / sample.Count
        );
        return (mixture.State with { Scores = scores }).ToMixture();
    }

    /// <summary>The job of one candidate of a selection.</summary>
    public TrainingJob For(MixtureFamily family, int clusters)
    {
        TrainingOptions options = Options.Copy();
        (options.Selection, options.NumberOfClusters, options.Seed) = (null, clusters, Seed);
        return new TrainingJob(family, options);
    }

    /// <summary>Refuses a model that would be too large on rows of this length.</summary>
    public void CheckSize(int width) =>
        Array.ForEach(Options.Selection?.Variants(Family) ?? [Family], family =>
            family.CheckSize(width, Options.Selection?.MaximumClusters ?? Options.NumberOfClusters)
        );
}
