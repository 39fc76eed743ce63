using OnlineEm.Initialization;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// Classical EM: one M-step after each pass over all the rows (Cappé and Moulines, 14). It never lowers the likelihood,
/// times any prior. With one, it is MAP EM. By default it takes up to 1,000 passes, with a tolerance of 1e-8.
/// </summary>
public sealed class BatchEm : EmAlgorithm
{
    internal static (int MostPasses, double Tolerance) LimitsOf(FitOptions options) =>
        (options.MaximumNumberOfPasses ?? 1000, options.Tolerance ?? 1e-8);

    internal override Outcome Run(TrainingRun run)
    {
        var ascent = new Ascent(new Race(run).Start().Model, accelerated: false);
        (int mostPasses, double tolerance) = LimitsOf(run.Options);
        return ascent.Complete(run, mostPasses, () => tolerance);
    }
}
