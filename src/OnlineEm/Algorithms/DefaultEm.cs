using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>The default algorithm: a search among starts on the sample, then growing mini-batches, then batch EM.</summary>
internal sealed class DefaultEm : EmAlgorithm
{
    public const int MostPasses = 1000;

    // Batches grow until they are this share of the sample, or so large that a full pass would add little.
    private const double Growth = 1.15;
    private const double LargestBatchShare = 0.3;
    private const double LargestBatchPerParameter = 400;

    // Tolerances on the gain in total log-likelihood, per parameter. Sampling noise is about 0.5, so even the coarse one is
    // immaterial. The fine one applies for the first ten milliseconds or so, so that small problems converge fully.
    private const double FineTolerance = 1e-6;
    private const double CoarseTolerance = 0.1;
    private const double CostOfFinePasses = 3e8;

    // A smaller model gets a tighter coarse tolerance. Its passes are cheap, and it may be on a long, gently rising ridge.
    private const double ManyParameters = 1000;

    public static DefaultEm Instance { get; } = new();

    internal override Outcome Run(TrainingRun run)
    {
        Candidate best = Search(run);
        bool isVariational = best.Model.Only<IVariational>() is not null && run.Options.InitialMixture is null;
        MixtureModel model = isVariational ? Emptying.Run(best.Model, run.Data.Sample.All, run.Workers) : best.Model;
        Neighbourhoods? near = best.Neighbourhoods ?? Neighbourhoods.IfFaster(model, run.Data.Sample.Count);
        if (!run.Data.IsInMemory || near is not null)
        {
            // An exact pass over all the rows costs far more than one of these, so get all there is from them first.
            var onSample = new Ascent(model, accelerated: true) { Neighbourhoods = near };
            while (onSample.Passes < MostPasses && !onSample.HasConverged(Tolerance(onSample, run.Data.Sample.Count)))
            {
                onSample.Pass(run.Data.Sample.All, run.Workers);
            }

            model = onSample.BestModel(run.Workers);
        }

        var ascent = new Ascent(model, accelerated: true);
        return ascent.Complete(run, run.Options.MaximumNumberOfPasses ?? MostPasses, () =>
            run.Options.Tolerance ?? Tolerance(ascent, run.Data.Counts.Used));
    }

    private static Candidate Search(TrainingRun run)
    {
        var race = new Race(run);
        Candidate best = race.Start();

        // Split-and-merge renumbers clusters, so it is applied to a user's own start only if a component is degenerate.
        if (best.Model.AreInterchangeable
            && ((run.Options.InitialMixture is null && SplitMerge.CanImprove(best.Model, run)) || best.DegenerateComponents > 0))
        {
            best = SplitMerge.Improve(best, race, run);
        }

        if (race is { IsSmall: true, IsCheap: true } && best.Model.AreInterchangeable
            && run.Options is { InitialMixture: null, Start: StartMethod.Automatic, NumberOfStarts: not 1 })
        {
            best = RegularizedStart.Challenge(best, run) ?? best;
        }

        // A start from labels has been fitted to the whole sample, and batches would only add noise.
        double largest = best.Model.HasClasses
            ? 0
            : Math.Min(LargestBatchShare * run.Data.Sample.Count, LargestBatchPerParameter * best.Model.FreeParameters);
        for (double rows = Race.BatchSize(best.Model); rows < largest; rows *= Growth)
        {
            best.Learn([run.Shuffle.Deal((int)rows)], stepSize: 1, run.Workers);
        }

        return best;
    }

    public static double Tolerance(Ascent ascent, long rows)
    {
        MixtureModel model = ascent.Model;
        double coarse = CoarseTolerance * Math.Min(1, model.FreeParameters / ManyParameters);
        double perParameter = ascent.Passes * model.CostPerRow * rows < CostOfFinePasses ? FineTolerance : coarse;
        return perParameter * Math.Max(1, model.FreeParameters) / rows;
    }
}
