using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Selection;
using OnlineEm.Streams;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>A family and checked options: a fit that only lacks its rows.</summary>
internal sealed class TrainingJob
{
    private readonly EmAlgorithm _algorithm;
    private readonly ModelSelection? _selection;
    private readonly double? _anomalyShare;

    public TrainingJob(MixtureFamily family, TrainingOptions options, string[]? columnNames = null)
    {
        options.Validate(family);
        Options = options.For(family, options.Seed ?? Random.Shared.Next()) with { ColumnNames = columnNames ?? [] };
        (_algorithm, _selection, _anomalyShare) = (options.Algorithm ?? DefaultEm.Instance, options.Selection, options.AnomalyShare);
    }

    public FitOptions Options { get; }

    /// <summary>Fits a mixture to rows that can be opened as often as the algorithm needs.</summary>
    /// <param name="open">Begins a reading of the rows.</param>
    /// <param name="width">The length of a row, or 0 if only the first row can tell.</param>
    /// <param name="names">The name of each feature, if they have names.</param>
    public Mixture Fit(Func<IRowReader> open, int width, string[]? names = null)
    {
        width = width == 0 ? Options.InitialMixture?.Model.Width ?? 0 : width;
        CheckSize(width);
        Options.CancellationToken.ThrowIfCancellationRequested();
        RowIntake OpenChecked() => new(open(),
            new RowChecker(Options.Family.Id, Options.Family.Support, width) { CheckWidth = CheckSize, Names = Options.ColumnNames },
            Options.CancellationToken);
        if (_algorithm is SinglePassEm singlePass)
        {
            (MixtureState fitted, RowBlock sample, RowCounts counts) = singlePass.Fit(Options, OpenChecked);
            return Finish(fitted, sample, counts, names ?? []);
        }

        return Fit(LocalRowSource.Survey(OpenChecked, Options.NewSample()), names ?? []);
    }

    /// <summary>Fits a mixture to rows that have been checked and sampled, wherever they are.</summary>
    public Mixture Fit(RowSource data, string[] names) => Finish(
        _selection is null ? _algorithm.Fit(Options, data) : new Selector(Options, _algorithm, _selection, data).Run(),
        data.Sample, data.Counts, names);

    /// <summary>Refuses a model that would be too large on rows of this length.</summary>
    public void CheckSize(int width) =>
        Array.ForEach(_selection?.Variants(Options.Family) ?? [Options.Family], family =>
            family.CheckSize(width, _selection?.MaximumClusters ?? Options.NumberOfClusters));

    private Mixture Finish(MixtureState fitted, RowBlock sample, RowCounts counts, string[] names)
    {
        ScoreSketch? scores = _anomalyShare is double share ? new ScoreSketch(share) : null;
        if (scores is not null)
        {
            Calibration.AddLearned(scores, fitted, sample, Options.NewWorkers(), (double)counts.Used / sample.Count);
        }

        return Mixture.Of(fitted with { Scores = scores, FeatureNames = names, ColumnNames = Options.ColumnNames is [] ? names : Options.ColumnNames });
    }
}
