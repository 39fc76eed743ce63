using OnlineEm.Families;
using OnlineEm.Initialization;
using OnlineEm.Training;

namespace OnlineEm.Algorithms;

/// <summary>The algorithm that runs when none is named.</summary>
internal sealed class DefaultEm : EmAlgorithm
{
    public static DefaultEm Instance { get; } = new();

    internal override Outcome Run(TrainingRun run)
    {
        Candidate best = Race.Run(run);
        Components model = best.Model;
        int sampleRows = run.Data.Sample.Count;
        if (!Race.IsSmall(model, sampleRows))
        {
            double most = Math.Min(sampleRows * Tune.Get("most", 0.3), model.FreeParameters * Tune.Get("perparam", 400));
            for (double rows = Race.BatchSize(model); rows < most; rows *= Tune.Get("grow", 1.1))
            {
                best.Learn(run.Shuffle.Deal((int)rows), Tune.Get("step2", 1), run.Workers);
            }
        }

        if (!run.Data.IsInMemory)
        {
            var onSample = new Ascent(model, accelerated: true);
            while (onSample.Passes < 1000 && !onSample.HasConverged(Tolerance(onSample, model, sampleRows)))
            {
                onSample.Pass(run.Data.Sample.All, run.Workers);
            }

            model = onSample.BestModel(run.Workers);
        }

        var ascent = new Ascent(model, accelerated: true);
        return ascent.Complete(
            run, run.Options.MaximumNumberOfPasses ?? 1000, () => run.Options.Tolerance ?? Tolerance(ascent, model, run.Data.Counts.Used));
    }

    public static double Tolerance(Ascent ascent, Components model, long rows)
    {
        bool cheap = ascent.Passes * rows * model.CostPerRow < Tune.Get("cheap", 3e8);
        return (cheap ? 1e-6 : Tune.Get("tol", 0.05)) * model.FreeParameters / rows;
    }
}

internal static class Tune
{
    public static readonly Dictionary<string, double> Values = [];

    public static double Get(string name, double fallback) => Values.GetValueOrDefault(name, fallback);
}
