using OnlineEm.Model;

namespace OnlineEm.Families.Table;

/// <summary>Runs races among trials, in which the losers are dropped early (successive halving).</summary>
internal sealed class TrialRace(Workers workers)
{
    /// <summary>A difference in BIC that means nothing.</summary>
    public const double Negligible = 0.05;

    // Each round's passes, and the most trials that take them.
    private static readonly (int Passes, int Trials)[] Rounds = [(3, int.MaxValue), (8, 5), (40, 2)];
    private static readonly (int Passes, int Trials)[] ShortRounds = [(3, int.MaxValue), (6, 2), (12, 1)];

    public Budget Budget { get; } = new();

    /// <summary>The number of trials so far.</summary>
    public int Started { get; private set; }

    /// <summary>The trials that ran to the end, the best first. One that a condition does not admit drops out.</summary>
    public Trial[] Run(IEnumerable<Func<Workers, Trial>> entrants, Func<Trial, Workers, bool>? admits)
    {
        Func<Workers, Trial>[] starts = [.. entrants];
        Trial[] all = new Trial[starts.Length], trials = all;
        workers.ForEach(starts.Length, (i, own) => all[i] = starts[i](own));
        Started += starts.Length;
        static double Rank(Trial trial) => Math.Round(trial.Bic / Negligible);
        foreach ((int wanted, int most) in Budget.IsLow ? ShortRounds : Rounds)
        {
            // Trials of equal BIC have reached the same model, and one of them will do.
            (trials, bool[] goOn) = ([.. trials.Take(most)], new bool[trials.Length]);
            int passes = Budget.Passes(wanted, trials);
            workers.ForEach(trials.Length, (i, own) =>
            {
                trials[i].Advance(passes, own);
                goOn[i] = admits?.Invoke(trials[i], own) ?? true;
            });
            trials = [.. trials.Where((_, i) => goOn[i]).OrderBy(Rank).DistinctBy(Rank)];
        }

        // A start costs about two passes.
        Budget.Charge(all.Sum(one => (one.Run.Passes + 2) * one.CostPerPass));
        return trials;
    }
}
