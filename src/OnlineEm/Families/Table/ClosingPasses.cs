using OnlineEm.Algorithms;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Table;

/// <summary>
/// Carries a search's winner to all the rows: a few passes each on ever larger samples, then on the rows themselves.
/// </summary>
/// <param name="searched">The number of rows on which the winner has converged.</param>
internal sealed class ClosingPasses(int searched) : EmAlgorithm
{
    private const int Growth = 4;
    private const int PassesPerSample = 6;

    // The M-steps on all the rows. Reading them again is dear, and by then little is left to gain.
    private const int StepsWhenRead = 1;
    private const int StepsWhenSearched = 50;

    internal override bool SeeksOptimum => false;

    internal override Outcome Run(TrainingRun run)
    {
        MixtureModel model = run.Options.InitialMixture!.Model.Clone();
        for (long count = (long)Growth * searched; count < run.Data.Sample.Count; count *= Growth)
        {
            RowRange rows = run.Shuffle.DealCopy((int)count);
            new Candidate(new(model), model.NewStatistics()).RunBatchEm(rows, PassesPerSample, run.Workers);
        }

        int steps = !run.Data.IsInMemory ? StepsWhenRead : run.Data.Sample.Count > searched ? PassesPerSample : StepsWhenSearched;
        var ascent = new Ascent(model, accelerated: true);
        int most = run.Options.MaximumNumberOfPasses ?? (run.Options.Tolerance is null ? steps : DefaultEm.MostPasses);
        return ascent.Complete(run, most, () => run.Options.Tolerance ?? DefaultEm.Tolerance(ascent, run.Data.Counts.Used));
    }
}
