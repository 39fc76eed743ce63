using OnlineEm.Families;
using OnlineEm.Initialization;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>The state of a <see cref="StepwiseEm"/> run, and its update.</summary>
internal sealed class Recursion
{
    private readonly StepwiseEm _settings;
    private readonly TrainingRun _run;
    private readonly long _batchSize;
    private readonly StepSchedule _schedule;
    private readonly EStep _batch;
    private readonly Statistics _running;
    private readonly (Components Model, Statistics Statistics)? _start;
    private readonly ParameterAverage? _average;
    private int _resets;

    public Recursion(StepwiseEm settings, Candidate start, long batchSize, TrainingRun run)
    {
        (_settings, _batchSize, _run) = (settings, batchSize, run);
        _schedule = settings.Schedule ?? StepSchedule.Remembering(1 + (Race.SteadyRows(start.Model) / batchSize));
        _batch = new EStep(start.Model);

        // The running statistics stand for all the rows, so that a prior weighs what it would in batch EM.
        _running = start.Statistics.Clone();
        _running.Scale(run.Data.Counts.Weight / _running.TotalMass);
        _start = settings.Truncation is null ? null : (Model.Clone(), _running.Clone());
        _average = settings.AverageFromStep is null ? null : new ParameterAverage(Model);
    }

    public long Steps { get; private set; }

    /// <summary>Whether the warm-up is over and any averaging has begun. Until then a run must not stop early.</summary>
    public bool HasBegunAll =>
        Steps > _settings.WarmUpSteps + (_run.Data.Counts.Used / _batchSize) && _average is not { Count: 0 };

    private Components Model => _batch.Model;

    /// <summary>Steps through a pass.</summary>
    /// <returns>The mean log-likelihood of its rows, each under the model that met it.</returns>
    public double Pass(IRowPass rows)
    {
        double logLikelihood = 0,
            mass = 0;
        for (long count; (count = rows.Advance(_batchSize, _batch)) > 0;)
        {
            logLikelihood += _batch.Totals.LogLikelihood;
            mass += _batch.Totals.TotalMass;
            Step((double)count / _batchSize);
        }

        return logLikelihood / mass;
    }

    /// <summary>The model to return, after warnings for whatever did not go as the settings asked.</summary>
    public Components Conclude()
    {
        if (_resets > 0)
        {
            _run.Warn(
                MixtureWarningKind.Truncated,
                $"Truncation sent the model back to its start {_resets} times in {Steps} steps. If that is often, widen its bounds."
            );
        }

        if (Steps <= _settings.WarmUpSteps || _average is { Count: 0 })
        {
            _run.Warn(
                MixtureWarningKind.NotConverged,
                $"Training ended after {Steps} steps, within WarmUpSteps or before AverageFromStep. Lower them, or allow more passes."
            );
        }

        return _average is { Count: > 0 } ? _average.ToModel() : Model;
    }

    private void Step(double fullness)
    {
        _settings.Blend(
            _running,
            _batch.Totals,
            Model,
            _schedule.GetStepSize(++Steps),
            fullness,
            (double)_run.Data.Counts.Used / _batchSize
        );
        if (Steps <= _settings.WarmUpSteps)
        {
            return;
        }

        Model.Maximize(_running, _run.Workers);

        // Nguyen, Forbes and McLachlan (16, 17).
        if (_start is var (model, statistics) && _settings.Truncation?.Contains(Model, _resets) == false)
        {
            _running.CopyFrom(statistics);
            Model.Load(model.Weights, model.Parameters, _run.Workers);
            _resets++;
        }

        if (Steps >= _settings.AverageFromStep)
        {
            _average?.Add();
        }
    }
}
