using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Initialization;

/// <summary>
/// Tries each component of a variational model without its rows, and keeps the change if the lower bound rises. Left to itself, a
/// component that shares a group with another takes hundreds of passes to give it up, and more the more rows there are.
/// </summary>
internal static class Emptying
{
    private const int MostPassesPerTrial = 30;
    private const double LeastBudget = 2e11;

    // In total log-likelihood.
    private const double Tolerance = 0.05;

    public static MixtureModel Run(MixtureModel model, RowRange rows, Workers workers)
    {
        var budget = new SearchBudget(model, rows.Count, LeastBudget);
        Ascent Climb(MixtureModel start, double target)
        {
            // A trial ends once it is ahead, or is gaining too slowly to get there.
            var ascent = new Ascent(start, accelerated: true);
            double NeededGain() => double.IsFinite(target) ? (target - ascent.Objective) / MostPassesPerTrial : 0;
            bool IsStuck() => ascent.Passes > 3 && ascent.HasConverged(Math.Max(Tolerance / rows.Count, NeededGain()));
            bool IsOver() => ascent.Passes > 0 && (ascent.Objective > target || IsStuck());
            while (ascent.Passes < MostPassesPerTrial && !IsOver())
            {
                ascent.Pass(rows, workers);
                budget.Spend(budget.CostOfStep(rows.Count));
            }

            return ascent;
        }

        Ascent best = Climb(model, double.PositiveInfinity);
        var tried = new HashSet<int>();
        while (budget.Left > 0 && Lightest(best.Best, tried) is int lightest)
        {
            (MixtureModel fewer, Statistics statistics) = (best.BestModel(workers).Clone(), best.Best.Clone());
            double total = statistics.TotalMass;
            statistics.Masses[lightest] = 0;
            statistics.Scale(total / statistics.TotalMass);
            fewer.Maximize(statistics, workers);
            Ascent trial = Climb(fewer, best.Objective);
            best = trial.Objective > best.Objective ? Climb(trial.BestModel(workers), double.PositiveInfinity) : best;
            tried.Add(lightest);
        }

        // A Dirichlet process favours the earlier components, so it has its best bound with the heaviest first.
        int[] order = [.. Enumerable.Range(0, model.Count).OrderByDescending(k => best.Best.Masses[k])];
        MixtureModel sorted = best.BestModel(workers).Select(order);
        sorted.Maximize(best.Best.Select(order), workers);
        return sorted;
    }

    private static int? Lightest(Statistics statistics, HashSet<int> tried)
    {
        int[] used = [.. Enumerable.Range(0, statistics.Masses.Length).Where(k => statistics.Observations(k) > 0.5)];
        return used.Length < 2 ? null : used.Except(tried).OrderBy(k => statistics.Masses[k]).Cast<int?>().FirstOrDefault();
    }
}
