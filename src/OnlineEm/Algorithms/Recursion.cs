using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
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
    private readonly (MixtureModel Model, Statistics Statistics)? _start;
    private readonly ParameterAverage? _average;
    private readonly RecursionState _from;
    private int _resets, _passes;

    public Recursion(StepwiseEm settings, RecursionState from, long batchSize, TrainingRun run)
    {
        (_settings, _from, _batchSize, _run) = (settings, from, batchSize, run);
        (Steps, _passes, LogLikelihood, _resets) = (from.Steps, from.Passes, from.LogLikelihood, from.Start?.Resets ?? 0);
        _schedule = settings.Schedule ?? StepSchedule.Remembering(1 + (Race.RowsForStableEstimates(from.Model) / batchSize));
        (_batch, _running) = (new EStep(from.Model.Clone()), from.Running.Clone());
        _batch.UsesSingles = batchSize >= Tile.MaximumRows && run.UsesSinglesOnAllRows(Model);
        _start = settings.Truncation is null ? null : (from.Start?.Model ?? from.Model, from.Start?.Statistics ?? from.Running);
        _average = settings.AverageFromStep is null ? null : new ParameterAverage(Model, from.Average);
    }

    public long Steps { get; private set; }

    /// <summary>The mean log-likelihood of the last pass's rows, each scored before the model learned it.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The effective sample size of the running statistics, roughly.</summary>
    public double RowsRemembered => _batchSize / _schedule.GetStepSize(Math.Max(1, Steps));

    /// <summary>The state to go on from. It shares this run's memory, so no pass may follow.</summary>
    public RecursionState State => _from with
    {
        Model = Model,
        Running = _running,
        Steps = Steps,
        Passes = _passes,
        LogLikelihood = LogLikelihood,
        Start = _start is var (model, statistics) ? (model, statistics, _resets) : null,
        Average = _average is { Count: > 0 } ? (_average.ToModel(), _average.Count) : null,
    };

    /// <summary>Whether the warm-up is over and any averaging has begun. Until then a run must not stop early.</summary>
    public bool IsPastWarmUp =>
        Steps > _settings.WarmUpSteps + (_run.Data.Counts.Used / _batchSize) && _average is not { Count: 0 };

    private MixtureModel Model => _batch.Model;

    /// <summary>Steps through a pass.</summary>
    public void Pass(RowOrder order)
    {
        // Each pass has its own seed, so that a resumed run sees the rows in the same order as an uninterrupted one.
        Random random = Draw.Generator((int)RowDraws.Stream(_from.Seed, _passes++));
        using IRowPass rows = order.OpenPass(_run, new RowShuffle(_run.Data.Sample, random));
        double logLikelihood = 0, mass = 0;
        for (long count; (count = rows.Advance(_batchSize, _batch)) > 0;)
        {
            logLikelihood += _batch.Totals.LogLikelihood;
            mass += _batch.Totals.TotalMass;
            Step((double)count / _batchSize);
        }

        LogLikelihood = logLikelihood / mass;
    }

    /// <summary>The model to return, after warnings for whatever did not go as the settings asked.</summary>
    public MixtureModel Conclude()
    {
        if (_resets > 0)
        {
            _run.Warn(MixtureWarningKind.Truncated,
                $"Truncation sent the model back to its start {_resets} times in {Steps} steps. "
                    + "If that is often, widen its bounds.");
        }

        if (Steps <= _settings.WarmUpSteps || _average is { Count: 0 })
        {
            _run.Warn(MixtureWarningKind.NotConverged,
                $"Training ended after {Steps} steps, within WarmUpSteps or before AverageFromStep. "
                    + "Lower them, or allow more passes.");
        }

        return _average is { Count: > 0 } ? _average.ToModel() : Model;
    }

    private void Step(double fullness)
    {
        double batches = (double)_run.Data.Counts.Used / _batchSize;
        _settings.Blend(_running, _batch.Totals, Model, _schedule.GetStepSize(++Steps), fullness, batches);
        if (Steps <= _settings.WarmUpSteps)
        {
            return;
        }

        Model.Maximize(_running, _run.Workers);

        // Nguyen, Forbes and McLachlan (16, 17).
        if (_start is var (model, statistics) && _settings.Truncation?.Contains(Model, _resets) == false)
        {
            _running.CopyFrom(statistics);
            Model.Load(model.ToArray(), _run.Workers);
            _resets++;
        }

        if (Steps >= _settings.AverageFromStep)
        {
            _average?.Add();
        }
    }
}
