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
    internal override Outcome Run(TrainingRun run)
    {
        var ascent = new Ascent(new Race(run).Start().Model, accelerated: false);
        double tolerance = run.Options.Tolerance ?? 1e-8;
        return ascent.Complete(run, run.Options.MaximumNumberOfPasses ?? 1000, () => tolerance);
    }
}
