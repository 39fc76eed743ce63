using OnlineEm.Families;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>
/// Goes on from a fitted model, a row at a time. It is mini-batch EM whose step is the batch's share of all the weight seen,
/// so every row counts equally, whenever it came.
/// </summary>
internal sealed class Learner
{
    // Enough rows that the M-step is a small part of the cost.
    private const int LeastBatchRows = 1024;
    private const double EStepsPerMStep = 8;
    private const int LeastRowsToMeasure = 32;
    private const int MostBatchBytes = 16 << 20;

    private readonly Workers _workers;
    private readonly RowBlock _batch;
    private readonly double _batchRows;
    private EStep _step;

    public Learner(MixtureState start, Workers workers)
    {
        _workers = workers;
        _step = new EStep(start.Components.Clone());
        History = start.History.Clone();
        History.LogLikelihood = 0;
        Steps = start.Steps;
        _batchRows = Math.Max(LeastBatchRows, EStepsPerMStep * Model.MaximizeCost / Model.CostPerRow);
        _batch = new RowBlock(Model.Width, MostBatchBytes, Model.Family.IsSparse);
    }

    public Components Model => _step.Model;

    /// <summary>The statistics of all rows learned, with the log-likelihood that this learner's rows met on arrival.</summary>
    public Statistics History { get; }

    public long Steps { get; private set; }

    public void Add(Row row, double weight)
    {
        _batch.Add(row, weight);
        if (_batch.Count >= _batchRows || _batch.IsFull)
        {
            Flush();
        }
    }

    /// <summary>Learns from the rows that are waiting for their batch to fill.</summary>
    public void Flush()
    {
        if (_batch.Count == 0)
        {
            return;
        }

        if (History.Rows == 0 && _batch.Count >= LeastRowsToMeasure)
        {
            // A model built from known parameters has only guessed its columns' scales.
            ColumnScales scales = Model.Family.MeasureColumns(_batch, new RowShuffle(_batch, Draw.Generator(0)));
            Components measured = Model.Family.CreateComponents(scales, Model.Count);
            measured.Adopt(Model);
            _step = new EStep(measured);
        }

        _step.Run(_batch.All, _workers);
        History.Add(_step.Totals);

        // A model built from known parameters has no history, and a handful of rows must not collapse its components.
        Model.Maximize(History, _workers, leastMass: 2 * Model.LeastObservations * History.MassPerObservation);
        Steps++;
        _batch.Clear();
    }

    /// <summary>The model as it stands, with its log-likelihood measured on a sample of the rows that it was given.</summary>
    public Outcome Conclude(RowSample sample, RowCounts counts)
    {
        Flush();
        _step.Run(sample.Rows.All, _workers);
        Statistics totals = History.Clone();
        totals.LogLikelihood = sample.IsComplete ? _step.Totals.LogLikelihood : _step.Totals.MeanLogLikelihood * counts.Weight;
        return new Outcome(Model.Clone(), totals, StopReason.EndOfRows, Steps) { IsEstimated = !sample.IsComplete };
    }
}
