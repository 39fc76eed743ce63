using OnlineEm.Expectation;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>Refits a model to randomly weighted rows. All the replicates share each pass.</summary>
internal static class Bootstrap
{
    // In total log-likelihood per parameter. A replicate gains about 0.5, and one that stops early understates the errors.
    private const double Tolerance = 1e-4;

    /// <summary>The state with as many replicates as the options ask for.</summary>
    public static MixtureState AddTo(MixtureState fitted, FitOptions options, RowSource data)
    {
        if (options.NumberOfReplicates == 0)
        {
            return fitted;
        }

        // Each begins at the fitted model, so that its clusters keep their numbers.
        options.Progress?.Stage = TrainingStage.Fitting;
        fitted.Model.Family.CheckSize(fitted.Model.Width, fitted.Model.Count * options.NumberOfReplicates);
        var replicates = new Replicates([], options.Seed, WeightScale.Of(data, options).AreCounts);
        Ascent[] ascents =
        [
            .. Enumerable.Range(0, options.NumberOfReplicates).Select(b => replicates.WeightsOf(b, steps: 0, fitted.LabelWeight))
                .Select(weights => new Ascent(fitted.Model.Clone(), accelerated: true) { Reweighting = weights }),
        ];
        double tolerance = Tolerance * Math.Max(1, fitted.Model.FreeParameters) / data.Counts.Used;
        Outcome[] outcomes = Ascent.CompleteTogether(ascents, data, options.NewWorkers(), DefaultEm.MostPasses, _ => tolerance);
        return fitted with { Replicates = replicates with { Fits = Array.ConvertAll(outcomes, one => (one.Model, one.Totals)) } };
    }
}
