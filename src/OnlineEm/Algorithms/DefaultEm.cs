using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>
/// The algorithm that runs when none is named. It searches for the right optimum on small batches of the sample, closes in on
/// it with growing ones, and ends with passes that weigh all rows equally.
/// </summary>
internal sealed class DefaultEm : EmAlgorithm
{
    public const int MostPasses = 1000;

    // Batches grow until they are this share of the sample, or so large that a full pass would add little.
    private const double Growth = 1.1;
    private const double LargestBatchShare = 0.3;
    private const double LargestBatchPerParameter = 400;

    // Gains in total log-likelihood, per parameter. Sampling noise is about 0.5, so even the coarse one is immaterial. The
    // fine one applies until the passes have cost some ten milliseconds, so that small problems get the optimum's last digits.
    private const double FineTolerance = 1e-6;
    private const double CoarseTolerance = 0.05;
    private const double CostOfFinePasses = 3e8;

    // A smaller model gets a tighter coarse tolerance. Its passes are cheap, and it may be on a long, gently rising ridge.
    private const double ManyParameters = 500;

    public static DefaultEm Instance { get; } = new();

    internal override Outcome Run(TrainingRun run)
    {
        MixtureModel model = Search(run);
        if (!run.Data.IsInMemory)
        {
            // Reading the rows again costs far more than a pass over the sample, so get all there is from the sample first.
            var onSample = new Ascent(model, accelerated: true);
            while (onSample.Passes < MostPasses && !onSample.HasConverged(Tolerance(onSample, run.Data.Sample.Count)))
            {
                onSample.Pass(run.Data.Sample.All, run.Workers);
            }

            model = onSample.BestModel(run.Workers);
        }

        var ascent = new Ascent(model, accelerated: true);
        return ascent.Complete(run, run.Options.MaximumNumberOfPasses ?? MostPasses, () =>
            run.Options.Tolerance ?? Tolerance(ascent, run.Data.Counts.Used)
        );
    }

    private static MixtureModel Search(TrainingRun run)
    {
        var race = new Race(run);
        Candidate best = race.Start();

        // A move would renumber the clusters of a user's own start, so it has to be needed.
        if (run.Options.InitialMixture is null || best.Flaws > 0)
        {
            best = SplitMerge.Improve(best, race, run);
        }

        double largest = Math.Min(
            LargestBatchShare * run.Data.Sample.Count,
            LargestBatchPerParameter * best.Model.FreeParameters
        );
        for (double rows = Race.BatchSize(best.Model); rows < largest; rows *= Growth)
        {
            best.Learn([run.Shuffle.Deal((int)rows)], stepSize: 1, run.Workers);
        }

        return best.Model;
    }

    public static double Tolerance(Ascent ascent, long rows)
    {
        MixtureModel model = ascent.Model;
        double coarse = CoarseTolerance * Math.Min(1, model.FreeParameters / ManyParameters);
        return (ascent.Passes * model.CostPerRow * rows < CostOfFinePasses ? FineTolerance : coarse)
            * Math.Max(1, model.FreeParameters)
            / rows;
    }
}
