using OnlineEm.Algorithms;
using OnlineEm.Families;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>A start, and the short run that shows what it is worth.</summary>
internal sealed class Candidate(EStep step, Statistics statistics)
{
    // A collapsed component is believed if it is this share of the rows, all at one point: zeros in sales, for example.
    private const double LeastPointMass = 0.1;
    private const double LeastPointMassRows = 20;

    private Ascent? _ascent;
    private double _recent;
    private double _recentMass;

    public Components Model => step.Model;

    /// <summary>The statistics that go with <see cref="Model"/>.</summary>
    public Statistics Statistics => statistics;

    /// <summary>The number of components whose likelihood is an artefact. No likelihood makes up for one.</summary>
    public int Flaws => Enumerable.Range(0, Model.Count).Count(IsFlawed);

    /// <summary>An estimate of the mean log-likelihood on new rows, comparable between candidates that ran on the same rows.</summary>
    public double Merit => _ascent is null ? _recent / _recentMass : statistics.MeanLogLikelihood - Optimism();

    public bool IsFlawed(int component) => Model.IsCollapsed[component]
        ? !(Model.IsPointMass(component) && Model.Weights[component] >= LeastPointMass && statistics.Observations(component) >= LeastPointMassRows)
        : Diagnostics.IsStarved(Model, statistics, component);

    /// <summary>One step of mini-batch EM. The batch is scored before it is learned, so it serves as held-out data.</summary>
    public void Learn(RowRange batch, double stepSize, Workers workers)
    {
        step.Run(batch, workers);
        double keep = Tune.Get("keep", 0.7);
        _recent = (keep * _recent) + step.Totals.LogLikelihood;
        _recentMass = (keep * _recentMass) + step.Totals.TotalMass;
        statistics.Scale((1 - stepSize) * step.Totals.TotalMass / statistics.TotalMass);
        statistics.Add(step.Totals, stepSize);
        statistics.Rows = batch.Count;
        Model.Maximize(statistics, workers);
    }

    /// <summary>Passes of accelerated batch EM, always over the same rows.</summary>
    public void Climb(RowRange rows, int passes, Workers workers)
    {
        _ascent ??= new Ascent(Model, accelerated: true);
        for (int pass = 0; pass < passes && !_ascent.HasConverged(Tune.Get("racetol", 1e-4) * Model.FreeParameters / rows.Count); pass++)
        {
            _ascent.Pass(rows, workers);
        }

        _ascent.BestModel(workers);
        statistics.CopyFrom(_ascent.Best);
    }

    // The small-sample correction of AIC, component by component. It is slight unless a component has barely the rows that
    // it needs, which is how a chance alignment of a few rows gets a high likelihood.
    private double Optimism()
    {
        double total = 0, needed = Model.LeastObservations + 1;
        for (int k = 0; k < Model.Count; k++)
        {
            total += Model.OwnParameters * needed / Math.Max(statistics.Observations(k) - needed, 0.5);
        }

        return total * statistics.MassPerObservation / statistics.TotalMass;
    }
}
