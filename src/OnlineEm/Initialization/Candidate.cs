using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>A starting model, and the short EM run by which it is compared with others.</summary>
internal sealed class Candidate(EStep step, Statistics statistics)
{
    // A collapsed component is accepted as a point mass (zeros in sales, say) if it has this share and number of the rows.
    private const double LeastPointMass = 0.1;
    private const double LeastPointMassRows = 20;

    // The decay per batch of the moving average of log-likelihoods. Earlier batches were scored under an older model.
    private const double ScoreDecay = 0.7;

    // A small component's step size is lowered until its statistics average this multiple of its minimum observations.
    private const double StableObservationsFactor = 8;
    private const double LeastStepSize = 0.1;
    private const double BatchesRemembered = 3;

    // Leaving out such posteriors saves a third of the statistics, and changes them far less than the choice of a batch does.
    private const float NegligibleInBatch = 1e-3f;

    // The convergence tolerance of a short run, in total log-likelihood per parameter.
    private const double Tolerance = 1e-4;

    private Ascent? _ascent;
    private double _recent, _recentMass;
    private int _steps;

    public MixtureModel Model => step.Model;

    /// <summary>The statistics that go with <see cref="Model"/>.</summary>
    public Statistics Statistics => statistics;

    /// <summary>If set before the first pass of batch EM, those passes are truncated.</summary>
    public Neighbourhoods? Neighbourhoods { get; set; }

    /// <summary>The steps and passes taken so far.</summary>
    public int Steps => _steps + Passes;

    /// <summary>The number of degenerate components: collapsed, or with too few rows. Their likelihood is spurious.</summary>
    public int DegenerateComponents => Enumerable.Range(0, Model.Count).Count(IsDegenerate);

    /// <summary>The estimated out-of-sample mean log-likelihood, comparable among candidates run on the same rows.</summary>
    public double PredictiveLogLikelihood => _ascent is null ? _recent / _recentMass : statistics.MeanLogLikelihood - Optimism();

    /// <summary>The passes of batch EM so far.</summary>
    public int Passes => _ascent?.Passes ?? 0;

    /// <summary>The gain in total log-likelihood per pass over the last two of batch EM, or 0 once it has converged.</summary>
    public double RecentGain { get; private set; } = double.PositiveInfinity;

    /// <summary>Fits the model to the statistics, and makes a start of the two.</summary>
    public static Candidate From(MixtureModel model, Statistics statistics)
    {
        model.Maximize(statistics);
        return new Candidate(new EStep(model), statistics);
    }

    public bool IsDegenerate(int component) => Model.RoleOf(component).FixedDistribution != FixedParts.Distribution
        && (Model.IsCollapsed[component] ? !IsPointMass(component) : Observations(component) < Model.MinimumObservations - 0.5);

    private bool IsPointMass(int component) =>
        Model.Each<IPointMasses>().Any(one => one.Block.IsPointMass(component))
        && Model.Weights[component] >= LeastPointMass
        && Observations(component) >= LeastPointMassRows;

    private double Observations(int component) => statistics.Observations(component) * (_ascent is null ? BatchesRemembered : 1);

    /// <summary>Steps of mini-batch EM. Each batch is scored before it is learned, so it serves as held-out data.</summary>
    public void Learn(ReadOnlySpan<RowRange> batches, double stepSize, Workers workers)
    {
        (_recent, _recentMass, step.UsesSingles, step.Negligible) = (0, 0, workers.UsesSingles, NegligibleInBatch);
        foreach (RowRange batch in batches)
        {
            step.Run(batch, workers);
            _recent = (ScoreDecay * _recent) + step.Totals.LogLikelihood;
            _recentMass = (ScoreDecay * _recentMass) + step.Totals.TotalMass;
            Blend(step.Totals, stepSize);
            Model.Maximize(statistics, workers);
            _steps++;
        }
    }

    /// <summary>Passes of accelerated batch EM, always over the same rows.</summary>
    public void RunBatchEm(RowRange rows, int passes, Workers workers)
    {
        _ascent ??= new Ascent(Model, accelerated: true) { Neighbourhoods = Neighbourhoods };
        double tolerance = Tolerance * Model.FreeParameters / rows.Count;
        for (int pass = 0; pass < passes && !_ascent.HasConverged(tolerance); pass++)
        {
            _ascent.Pass(rows, workers);
        }

        _ascent.BestModel(workers);
        statistics.CopyFrom(_ascent.Best);
        RecentGain = _ascent.HasConverged(tolerance) ? 0
            : _ascent.Trace is [.., double earlier, _, double latest] ? Math.Abs(latest - earlier) / 2
            : double.PositiveInfinity;
    }

    private void Blend(Statistics batch, double stepSize)
    {
        double enough = StableObservationsFactor * Model.MinimumObservations * batch.MassPerObservation;
        statistics.Scale(batch.TotalMass / statistics.TotalMass);
        statistics.Rows = batch.Rows;
        statistics.NoiseMass += stepSize * (batch.NoiseMass - statistics.NoiseMass);
        for (int k = 0; k < Model.Count; k++)
        {
            double own = Math.Clamp(Math.Max(statistics.Masses[k], batch.Masses[k]) / enough, LeastStepSize, stepSize);
            statistics.Masses[k] *= 1 - own;
            statistics.Add(k, own * batch.Masses[k], batch[k]);
        }
    }

    // The small-sample correction of AIC, component by component. It is slight unless a component has barely the rows that
    // it needs, which is how a chance alignment of a few rows gets a high likelihood. It is capped at what overfitting and the
    // choice of those rows among all can gain, since with many columns it would otherwise outweigh any separation of groups.
    // A regularised component of few rows leans on the pooled covariance, and needs no correction.
    private double Optimism()
    {
        if (Model.Only<IVariational>() is not null)
        {
            return -Model.LogPrior() / statistics.TotalMass;
        }

        if (Model.Family.HasShrinkage)
        {
            return 0;
        }

        double total = 0, needed = Model.MinimumObservations + 1;
        double most = Model.OwnParameters + (needed * Math.Log(statistics.TotalMass / statistics.MassPerObservation));
        for (int k = 0; k < Model.Count; k++)
        {
            total += Math.Min(most, Model.OwnParameters * needed / Math.Max(statistics.Observations(k) - needed, 0.5));
        }

        return total * statistics.MassPerObservation / statistics.TotalMass;
    }
}
