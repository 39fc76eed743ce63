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

    public TrainingJob(MixtureFamily family, TrainingOptions options, string[]? columnNames = null, Labels? labels = null)
    {
        options.Validate(family, labels);
        Options = options.For(family, options.Seed ?? Random.Shared.Next(), labels) with { ColumnNames = columnNames ?? [] };
        _algorithm = options.Algorithm ?? DefaultEm.Instance;
        (_selection, _anomalyShare) = (labels is null ? options.Selection : null, options.AnomalyShare);
    }

    public FitOptions Options { get; }

    /// <summary>Fits a mixture to rows that can be opened as often as the algorithm needs.</summary>
    /// <remarks>A <c>width</c> of 0 takes the row length from the first row. <c>names</c> are the features' names.</remarks>
    public Mixture Fit(Func<IRowReader> open, int width, string[]? names = null) => Watch(() => ReadAndFit(open, width, names));

    /// <summary>Fits a mixture to rows that have been checked and sampled, wherever they are.</summary>
    public Mixture Fit(RowSource data, string[] names) => Watch(() =>
    {
        bool selects = _selection is not null || Options is { Family: IModelSearch, InitialMixture: null };
        Options.Progress?.Stage = selects ? TrainingStage.Selecting : TrainingStage.Searching;
        MixtureState fitted = _selection is null || Options.Family is IModelSearch
            ? _algorithm.Fit(Options, data)
            : Selector.Run(Options, _algorithm, _selection, data);
        return Finish(Bootstrap.AddTo(fitted, Options, data), data.Sample, data.Counts, names);
    });

    /// <summary>Does a part of the job, with interim reports and under its cancellation token.</summary>
    public Mixture Watch(Func<Mixture> work)
    {
        using Interruption.Scope scope = Interruption.By(Options.CancellationToken);
        return Options.Progress is { } heartbeat ? heartbeat.During(work) : work();
    }

    /// <summary>Refuses a model that would be too large on rows of this length.</summary>
    public void CheckSize(int width) =>
        Array.ForEach(_selection?.Variants(Options.Family) ?? [Options.Family], family =>
            family.CheckSize(width, _selection?.MaximumClusters ?? Options.NumberOfClusters));

    private Mixture ReadAndFit(Func<IRowReader> open, int width, string[]? names)
    {
        width = width == 0 ? Options.InitialMixture?.Model.Width ?? 0 : width;
        CheckSize(width);
        Precompiler.Begin(Options, width);
        Options.CancellationToken.ThrowIfCancellationRequested();
        (string id, Support support) = (Options.Family.Id, Options.Family.Support);
        RowChecker NewChecker() => new(id, support, width) { CheckWidth = CheckSize, Names = Options.ColumnNames };
        int readings = 0;
        RowIntake OpenChecked()
        {
            Options.Progress?.Stage = readings++ == 0 ? TrainingStage.Reading : TrainingStage.Fitting;
            return new(open(), NewChecker(), Options.CancellationToken);
        }

        if (_algorithm is SinglePassEm singlePass)
        {
            (MixtureState fitted, RowBlock sample, RowCounts counts) = singlePass.Fit(Options, OpenChecked);
            return Finish(fitted, sample, counts, names ?? []);
        }

        return Fit(LocalRowSource.Survey(OpenChecked, Options.NewSample()), names ?? []);
    }

    private Mixture Finish(MixtureState fitted, RowBlock sample, RowCounts counts, string[] names)
    {
        ScoreSketch? scores = _anomalyShare is double share ? new ScoreSketch(share) : null;
        if (scores is not null)
        {
            Calibration.AddLearned(scores, fitted, sample, Options.NewWorkers(), (double)counts.Used / sample.Count);
        }

        string[] columnNames = Options.ColumnNames is [] ? names : Options.ColumnNames;
        return Mixture.Of(fitted with { Scores = scores, FeatureNames = names, ColumnNames = columnNames });
    }
}
