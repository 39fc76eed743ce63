using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>A start, and the short run that shows what it is worth.</summary>
internal sealed class Candidate(EStep step, Statistics statistics)
{
    // A collapsed component is believed if it is this share of the rows, all at one point: zeros in sales, for example.
    private const double LeastPointMass = 0.1;
    private const double LeastPointMassRows = 20;

    // The weight that a batch's score keeps with each later batch, since the model was still moving when it was scored.
    private const double ScoreMemory = 0.7;

    // A small component's step is cut until it rests on this many times the rows that it needs, and so on several batches.
    private const double EnoughRowsPerLeast = 8;
    private const double LeastStepSize = 0.1;
    private const double BatchesRemembered = 3;

    // A gain per parameter below which a short run has settled.
    private const double Settled = 1e-4;

    private Ascent? _ascent;
    private double _recent;
    private double _recentMass;

    public MixtureModel Model => step.Model;

    /// <summary>The statistics that go with <see cref="Model"/>.</summary>
    public Statistics Statistics => statistics;

    /// <summary>The number of components whose likelihood is an artefact. No likelihood makes up for one.</summary>
    public int Flaws => Enumerable.Range(0, Model.Count).Count(IsFlawed);

    /// <summary>
    /// An estimate of the mean log-likelihood on new rows, comparable between candidates that ran on the same rows.
    /// </summary>
    public double Merit => _ascent is null ? _recent / _recentMass : statistics.MeanLogLikelihood - Optimism();

    public bool IsFlawed(int component) =>
        Model.IsCollapsed[component]
            ? !(
                Model.Each<IPointMasses>().Any(one => one.Block.IsPointMass(component))
                && Model.Weights[component] >= LeastPointMass
                && Observations(component) >= LeastPointMassRows
            )
            : Observations(component) < Model.MinimumObservations - 0.5;

    private double Observations(int component) => statistics.Observations(component) * (_ascent is null ? BatchesRemembered : 1);

    /// <summary>Steps of mini-batch EM. Each batch is scored before it is learned, so it serves as held-out data.</summary>
    public void Learn(ReadOnlySpan<RowRange> batches, double stepSize, Workers workers)
    {
        (_recent, _recentMass) = (0, 0);
        foreach (RowRange batch in batches)
        {
            step.Run(batch, workers);
            _recent = (ScoreMemory * _recent) + step.Totals.LogLikelihood;
            _recentMass = (ScoreMemory * _recentMass) + step.Totals.TotalMass;
            Blend(step.Totals, stepSize);
            Model.Maximize(statistics, workers);
        }
    }

    /// <summary>Passes of accelerated batch EM, always over the same rows.</summary>
    public void Climb(RowRange rows, int passes, Workers workers)
    {
        _ascent ??= new Ascent(Model, accelerated: true);
        for (int pass = 0; pass < passes && !_ascent.HasConverged(Settled * Model.FreeParameters / rows.Count); pass++)
        {
            _ascent.Pass(rows, workers);
        }

        _ascent.BestModel(workers);
        statistics.CopyFrom(_ascent.Best);
    }

    private void Blend(Statistics batch, double stepSize)
    {
        double enough = EnoughRowsPerLeast * Model.MinimumObservations * batch.MassPerObservation;
        statistics.Scale(batch.TotalMass / statistics.TotalMass);
        statistics.Rows = batch.Rows;
        for (int k = 0; k < Model.Count; k++)
        {
            double own = Math.Clamp(Math.Max(statistics.Masses[k], batch.Masses[k]) / enough, LeastStepSize, stepSize);
            statistics.Masses[k] *= 1 - own;
            statistics.Add(k, own * batch.Masses[k], batch[k]);
        }
    }

    // The small-sample correction of AIC, component by component. It is slight unless a component has barely the rows that
    // it needs, which is how a chance alignment of a few rows gets a high likelihood.
    private double Optimism()
    {
        double total = 0,
            needed = Model.MinimumObservations + 1;
        for (int k = 0; k < Model.Count; k++)
        {
            total += Model.OwnParameters * needed / Math.Max(statistics.Observations(k) - needed, 0.5);
        }

        return total * statistics.MassPerObservation / statistics.TotalMass;
    }
}
