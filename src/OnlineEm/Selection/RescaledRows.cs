using OnlineEm.Expectation;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Selection;

/// <summary>
/// Rows whose weights are divided by the weight of one observation, so that their scale cannot affect a search.
/// </summary>
internal sealed class RescaledRows(RowSource source, double observationMass)
    : RowSource(Rescale(source.Sample, observationMass), source.Counts with { Weight = source.Counts.Weight / observationMass })
{
    public override IRowPass OpenPass(Workers workers) => new Pass(source.OpenPass(workers), 1 / observationMass);

    /// <summary>A fit to these rows, with its statistics and log-likelihoods in the source's own weights.</summary>
    public MixtureState Restore(MixtureState fit)
    {
        Statistics history = fit.History.Clone();
        history.Scale(observationMass);
        MixtureState restored = new Outcome(fit.Model, history, fit.Report.StopReason, fit.Steps).ToState(
            source.Sample, source.Counts, fit.Report.LogLikelihoodTrace.SkipLast(1).Select(total => total * observationMass), []);
        return restored with
        {
            Report = restored.Report.With(fit.Report.Warnings),
            Candidates = Array.ConvertAll(fit.Candidates, one => one.WithLogLikelihood(one.LogLikelihood * observationMass)),
        };
    }

    private static RowBlock Rescale(RowBlock rows, double observationMass)
    {
        var rescaled = new RowBlock(rows.Width, rows.Bytes, rows.IsSparse);
        for (int i = 0; i < rows.Count; i++)
        {
            rescaled.Add(rows[i], rows.Weights[i] / observationMass);
        }

        return rescaled;
    }

    private sealed class Pass(IRowPass pass, double factor) : IRowPass
    {
        public long Advance(long count, params ReadOnlySpan<EStep> steps)
        {
            long taken = pass.Advance(count, steps);
            foreach (EStep step in steps)
            {
                step.Totals.Scale(factor);
            }

            return taken;
        }

        public void Dispose() => pass.Dispose();
    }
}
