using OnlineEm.Expectation;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Training;

/// <summary>Batch EM as a sequence of passes, which remembers the best model that it has evaluated.</summary>
/// <remarks>
/// Where groups overlap, EM takes thousands of small steps in one direction. The accelerated form adds Nesterov's momentum
/// to the statistics, with an adaptive restart when the likelihood falls. Unlike step lengths from norms, as in SQUAREM, that
/// does not depend on the columns' units.
/// </remarks>
internal sealed class Ascent(MixtureModel model, bool accelerated)
{
    private const int LongestStall = 10;

    // The least change in the mean log-likelihood that single precision can be trusted to show.
    private const double SingleResolution = 1e-6;
    private const double MostNegligible = 1e-3;

    private readonly EStep _step = new(model);
    private readonly double[] _best = new double[model.Length];
    private readonly List<double> _history = [];
    private Statistics _previous = model.NewStatistics();
    private int _stepsSinceRestart;
    private bool _extrapolated, _atBest, _isBestExact = true;

    /// <summary>The statistics and log-likelihood of the rows under the best model.</summary>
    public Statistics Best { get; private set; } = model.NewStatistics();

    /// <summary>Truncates the E-steps of <see cref="Pass"/>, whose log-likelihood is then a lower bound.</summary>
    public Neighbourhoods? Neighbourhoods { get => _step.Neighbourhoods; init => _step.Neighbourhoods = value; }

    /// <inheritdoc cref="EStep.Reweighting"/>
    public Reweighting? Reweighting { get => _step.Reweighting; init => _step.Reweighting = value; }

    /// <summary>The best mean log-likelihood so far, with any prior.</summary>
    public double Objective => _history[^1];

    public int Passes => _history.Count;

    /// <summary>The best total log-likelihood after each pass.</summary>
    public List<double> Trace { get; } = [];

    /// <summary>The model, for its size. Between passes its parameters may be those of a failed extrapolation.</summary>
    public MixtureModel Model => model;

    /// <summary>The best model so far. Further passes change it.</summary>
    public MixtureModel BestModel(Workers workers)
    {
        if (!_atBest)
        {
            model.Load(_best, workers);
            _atBest = true;
        }

        return model;
    }

    /// <summary>Whether the mean log-likelihood, with any prior, has all but stopped rising.</summary>
    public bool HasConverged(double tolerance)
    {
        // With momentum the gain per pass oscillates, so it is measured over a window that grows with the number of passes.
        // A long run is on a ridge of the likelihood, where momentum stalls for several passes before it picks up again.
        int stall = Math.Min((Passes / 2) - 2, LongestStall);
        int window = accelerated ? Math.Max(_extrapolated ? 2 : 1, Math.Max(Passes / 5, stall)) : 1;
        return Passes > window && Math.Abs(_history[^1] - _history[^(1 + window)]) < tolerance;
    }

    /// <summary>One pass over rows in memory, in single precision if the workers allow it.</summary>
    public void Pass(RowRange rows, Workers workers)
    {
        _step.UsesSingles = workers.UsesSingles;
        TakeMStep(workers);
        _step.Run(rows, workers);
        AcceptOrRestart();
    }

    /// <summary>Passes over all the run's rows until the gain falls below the tolerance.</summary>
    /// <remarks>The last pass is in doubles, so the outcome is exact.</remarks>
    public Outcome Complete(TrainingRun run, int maximumPasses, Func<double> tolerance)
    {
        _step.UsesSingles = run.UsesSinglesOnAllRows(model);
        return CompleteTogether(
            [this], run.Data, run.Workers, maximumPasses, _ => tolerance(), () => run.RecordPass(Best.MeanLogLikelihood))[0];
    }

    /// <summary>Completes several ascents, which share each pass for as long as they need it.</summary>
    public static Outcome[] CompleteTogether(
        Ascent[] ascents, RowSource data, Workers workers, int maximumPasses, Func<Ascent, double> tolerance,
        Action? afterPass = null)
    {
        // The first pass only evaluates the start, so there is one more pass than there are M-steps.
        bool IsActive(Ascent one) => one.Passes <= maximumPasses && !(one._isBestExact && one.HasConverged(tolerance(one)));
        for (Ascent[] active = ascents; (active = Array.FindAll(active, IsActive)).Length > 0;)
        {
            Array.ForEach(active, one => one.ChoosePrecision(tolerance(one), isLast: one.Passes == maximumPasses));
            Array.ForEach(active, one => one.TakeMStep(workers));
            data.Expect(workers, Array.ConvertAll(active, one => one._step));
            Array.ForEach(active, one => one.AcceptOrRestart());
            afterPass?.Invoke();
        }

        StopReason Reason(Ascent one) =>
            one.HasConverged(tolerance(one)) ? StopReason.Converged : StopReason.MaximumNumberOfPasses;
        return Array.ConvertAll(ascents, one => new Outcome(one.BestModel(workers), one.Best, Reason(one), one.Passes - 1));
    }

    // Leaving out small posteriors moves the optimum by about their size, and its likelihood by the square of that.
    private void ChoosePrecision(double tolerance, bool isLast)
    {
        _step.UsesSingles &= !isLast && !(tolerance > 0 && HasConverged(Math.Max(tolerance, SingleResolution)));
        _step.Negligible = (float)Math.Clamp(tolerance / 10, SingleKernel.NegligiblePosterior, MostNegligible);
    }

    private void TakeMStep(Workers workers)
    {
        if (Passes == 0)
        {
            return;
        }

        double momentum = (_stepsSinceRestart - 1.0) / (_stepsSinceRestart + 1.0);

        // The first pass in doubles must be accepted, so it takes no risk.
        bool isTurningExact = !_isBestExact && !_step.UsesSingles && Neighbourhoods is null;
        _extrapolated = accelerated && _stepsSinceRestart > 1 && !isTurningExact && TryExtrapolate(momentum, workers);
        if (!_extrapolated)
        {
            // Numerical M-steps begin from the present parameters, which must not be a failed extrapolation's.
            model.Assign(_best).Maximize(Best, workers);
        }

        _atBest = false;
    }

    private bool TryExtrapolate(double momentum, Workers workers)
    {
        Statistics ahead = _step.Totals;
        (ahead.Rows, ahead.NoiseMass) = (Best.Rows, Best.NoiseMass);
        Extrapolate(Best.Masses, _previous.Masses, momentum, ahead.Masses);
        if (!Array.TrueForAll(ahead.Masses, mass => mass > 0))
        {
            return false;
        }

        int collapsed = model.IsCollapsed.Count(true);
        Extrapolate(Best.Values, _previous.Values, momentum, ahead.Values);
        model.Maximize(ahead, workers);
        return model.IsCollapsed.Count(true) <= collapsed;
    }

    private void AcceptOrRestart()
    {
        double objective = (_step.Totals.LogLikelihood + model.LogPrior()) / _step.Totals.TotalMass;
        if (_extrapolated && !(objective >= _history[^1]))
        {
            (_stepsSinceRestart, objective) = (0, _history[^1]);
        }
        else
        {
            (_previous, Best) = (Best, _previous);
            Best.CopyFrom(_step.Totals);
            model.ToArray(_best);
            (_atBest, _isBestExact) = (true, _step.WasExact);
            _stepsSinceRestart++;
        }

        _history.Add(objective);
        Trace.Add(Best.LogLikelihood);
    }

    private static void Extrapolate(
        ReadOnlySpan<double> latest, ReadOnlySpan<double> previous, double momentum, Span<double> ahead)
    {
        for (int i = 0; i < ahead.Length; i++)
        {
            ahead[i] = latest[i] + (momentum * (latest[i] - previous[i]));
        }
    }
}
