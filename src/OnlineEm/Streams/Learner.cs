using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Streams;

/// <summary>Continues from a fitted model by mini-batch EM, whose step is the batch's share of the discounted weight.</summary>
/// <remarks>Batches depend on the count of rows alone, not on how the rows were divided among calls.</remarks>
internal sealed class Learner
{
    // A batch has enough rows that the M-step is a small part of the cost, but a half-life has enough steps for EM to keep up.
    private const int UsualBatchRows = 1024;
    private const double EStepsPerMStep = 8;
    private const double StepsPerHalfLife = 32;

    // A model built from known parameters has no statistics. In batches smaller than this, the first few rows would replace
    // its parameters and the rest would be misassigned.
    private const int TinyBatchRows = 8;
    private const int MostBytes = 16 << 20;

    private readonly MixtureState _start;
    private readonly double? _halfLife;
    private readonly Workers _workers;
    private readonly Statistics _history;
    private readonly ScoreSketch? _scores;
    private readonly double _batchRows;
    private readonly int[] _groups;

    // The rows since the last split-and-merge review. Those from _learned on wait for their batch to fill.
    private readonly RowBlock _recent;
    private int _learned;
    private EStep _step;
    private MixtureModel _reviewed;
    private Information _information;
    private long _steps;

    // The bootstrap replicates, which take each batch with weights of their own.
    private Learner[] _replicates;

    public Learner(MixtureState start, double? halfLife, Workers workers, RowBlock? recent = null)
    {
        (_start, _halfLife, _workers) = (start, halfLife, workers);
        (_step, _reviewed, _steps) = (new EStep(start.Model.Clone()), start.Model, start.Steps);
        (_history, _scores, _groups) = (start.History.Clone(), start.Scores?.Clone(), [.. start.Groups]);
        (_history.LogLikelihood, _information) = (0, start.Information);
        double efficientRows = Math.Max(UsualBatchRows, EStepsPerMStep * Model.MaximizeCost / Model.CostPerRow);
        _batchRows = Math.Min(efficientRows, halfLife / StepsPerHalfLife ?? int.MaxValue);
        _recent = recent ?? NewRecentRows(Model);
        _replicates = Array.ConvertAll(start.Replicates.Fits, fit => new Learner(start.OfReplicate(fit), halfLife, workers));
    }

    public double? HalfLife => _halfLife;

    /// <summary>The prequential log-likelihood of this learner's rows: each is scored before it is learned.</summary>
    public double PrequentialLogLikelihood { get; private set; }

    private MixtureModel Model => _step.Model;

    public static Learner Resume(LearnerState state, Workers workers) =>
        new(state.Mixture, state.HalfLife, workers, state.Recent) { _reviewed = state.Reviewed, _learned = state.RecentLearned };

    /// <summary>An empty block for a learner's recent rows.</summary>
    public static RowBlock NewRecentRows(MixtureModel model) => new(model.Width, MostBytes, model.Support.IsSparse);

    /// <summary>All that <see cref="Resume"/> needs. It is valid until the next row.</summary>
    public LearnerState Checkpoint() => new(State(), _halfLife, _reviewed, _recent, _learned);

    /// <returns>Whether the row completed a batch, so that the model changed.</returns>
    public bool Add(Row row, double weight)
    {
        _recent.Add(row, weight);
        if (_recent.Count - _learned < _batchRows && !_recent.IsFull)
        {
            return false;
        }

        using Interruption.Scope scope = Interruption.By(_workers.Cancellation);
        Step(_recent.All.Take(_learned, _recent.Count));
        _learned = _recent.Count;
        if (_halfLife is not double rows || _recent.IsFull || _recent.Count >= StreamSplitMerge.RowsPerReview(Model, rows))
        {
            Review(_recent.All);
            _recent.Clear();
            _learned = 0;
        }

        return true;
    }

    /// <summary>A copy of the model as it stands, without the rows that are waiting.</summary>
    public MixtureState State() => _start with
    {
        Model = Model.Clone(),
        History = _history.Clone(),
        Steps = _steps,
        Groups = [.. _groups],
        Scores = _scores?.Clone(),
        Information = _information,
        Recursion = null,
        Replicates = _start.Replicates with
        {
            Fits = Array.ConvertAll(_replicates, one => (one.Model.Clone(), one._history.Clone())),
        },
        Report = _steps == _start.Steps
            ? _start.Report
            : new TrainingReport { StopReason = StopReason.EndOfRows, NumberOfParameters = Model.FreeParameters },
    };

    /// <summary>A copy of the model as it would be if the stream ended here. The learner itself is unchanged.</summary>
    public MixtureState Conclude(out double prequential)
    {
        var ending = new Learner(State(), _halfLife, _workers) { _reviewed = _reviewed };
        ending.Step(_recent.All.Take(_learned, _recent.Count));
        prequential = PrequentialLogLikelihood + ending.PrequentialLogLikelihood;
        return ending.State();
    }

    /// <summary>A concluded state, with its log-likelihood on a sample of the learner's rows.</summary>
    public static Outcome Measure(MixtureState state, RowSample sample, RowCounts counts, Workers workers)
    {
        Statistics totals = EStep.Of(state.Model, sample.Rows.All, workers);
        state.History.LogLikelihood = sample.IsComplete ? totals.LogLikelihood : totals.MeanLogLikelihood * counts.Weight;
        var outcome = new Outcome(state.Model, state.History, StopReason.EndOfRows, state.Steps);
        return outcome with { IsEstimated = !sample.IsComplete, Earlier = state };
    }

    /// <summary>A warning if the half-life leaves every cluster too few rows to move.</summary>
    public IEnumerable<MixtureWarning> Warnings() =>
        _halfLife / Math.Log(2) * Model.Weights.Max() is double rows && rows < 2 * Model.MinimumObservations
            ? [new(MixtureWarningKind.StarvedCluster,
                $"Under this half-life the largest cluster remembers {(int)rows} rows, and needs "
                    + $"{2 * Model.MinimumObservations} to move. The model stays as it is until `HalfLife` is raised.")]
            : [];

    private void Step(RowRange batch, Reweighting? reweighting = null)
    {
        if (batch.Count == 0)
        {
            return;
        }

        (double[] centres, double[] units) = (Model.Scales.Centres, Information.UnitsOf(Model));
        if (Rescaling.Revise(Model, _history, batch) is { } revised)
        {
            (_step, _reviewed) = (new EStep(revised), revised.Clone());
        }

        if (_scores is not null)
        {
            _scores.Fade(batch.Count, _halfLife);
            Calibration.AddUnseen(_scores, Model, batch, _workers.Tile, 1 / Calibration.MeanWeight(batch));
        }

        for (int b = 0; b < _replicates.Length; b++)
        {
            _replicates[b].Step(batch, _start.Replicates.WeightsOf(b, _steps + 1, _start.LabelWeight));
        }

        _step.Reweighting = reweighting;
        _step.Run(batch, _workers);
        PrequentialLogLikelihood += _step.Totals.LogLikelihood;
        double factor = 1;
        if (_halfLife is double halfLife)
        {
            // The history is capped at its steady-state size, or a first fit to a million rows would outlast the half-life.
            double kept = Math.Pow(0.5, batch.Count / halfLife), steadyRows = batch.Count / (1 - kept);
            factor = kept * Math.Min(1, (steadyRows + 1) / Math.Max(1, _history.Rows));
            _history.Scale(factor);
            _history.Rows = (long)Math.Round(factor * _history.Rows);
        }

        // A component with a handful of rows, new or nearly forgotten, waits for more rather than collapse on them.
        _history.Add(_step.Totals);
        bool isTinyBatch = batch.Count < TinyBatchRows && Model.Count > 1 && Model.Scales.Pending.Any(one => !one.WasConstant);
        double leastRows = (isTinyBatch ? TinyBatchRows : 2) * Model.MinimumObservations;
        Model.Maximize(_history, _workers, leastMass: leastRows * _history.MassPerObservation);

        // The information is taken about the columns' centres, which move only during the first few rows.
        _information = centres.SequenceEqual(Model.Scales.Centres) ? _information : _information with { Matrix = [] };
        _information = reweighting is null ? _information.After(Model, _history, batch, factor, units) : _information;
        _steps++;
    }

    private void Review(RowRange rows)
    {
        if (_halfLife is not null && Model.AreInterchangeable)
        {
            if (StreamSplitMerge.Review(Model, _history, _groups, _reviewed, rows, Draw.Generator((int)_steps), _workers))
            {
                (_information, _replicates) = (_information.Renewed(Model, rows, _history.TotalMass), []);
            }

            _reviewed = Model.Clone();
        }
    }
}
