using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Selection;

/// <summary>One model of a search, with the statistics and log-likelihood of the rows that it was last run on.</summary>
internal sealed record Contender(FitOptions Job, MixtureModel Model, Statistics Totals)
{
    public Contender(FitOptions job, MixtureState fit)
        : this(job, fit.Model, fit.History) => Fit = fit;

    /// <summary>The finished fit, or null if the run was stopped early.</summary>
    public MixtureState? Fit { get; }

    public double LogLikelihood => Fit?.Report.LogLikelihood ?? Totals.LogLikelihood;

    /// <summary>The mean log-likelihood of held-out rows, if that is the criterion.</summary>
    public double HeldOutLogLikelihood { get; init; } = double.NaN;
}
