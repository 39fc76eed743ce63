using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Initialization;

/// <summary>Fits a mixture to the rows of one class, and chooses its number of components by BIC.</summary>
internal static class ClassFit
{
    /// <summary>The most components of a class, unless the user says.</summary>
    public const int MostComponents = 8;

    private const int Passes = 10;

    // Where a pass costs more multiply-adds than this, the number of components doubles at each try.
    private const double MostCheapPass = 1e7;

    // A class is divided only while each part could have this multiple of the fewest rows that determine it.
    private const double LeastRowsFactor = 3;

    public static void RequireRows(string name, int rows, double needed)
    {
        if (rows < Math.Max(1, Math.Ceiling(needed)))
        {
            throw new MixtureError(MixtureErrorKind.TooFewRows,
                $"The class {ClassList.Quote(name)} has {rows} usable {(rows == 1 ? "row" : "rows")}, and needs "
                    + $"{Math.Max(1, Math.Ceiling(needed))}.",
                "Give it more rows, merge it with another class, or use fewer components or a simpler model.").ToException();
        }
    }

    /// <summary>The best fit within a range of components, in the family and scales of another model.</summary>
    public static Candidate Choose(MixtureModel like, RowRange rows, (int Fewest, int Most) range, Random random, Workers workers)
    {
        Candidate best = Fit(like, rows, range.Fewest, random, workers);
        while (best.Model.Count < range.Most)
        {
            int step = rows.Count * best.Model.CostPerRow > MostCheapPass ? best.Model.Count : Math.Max(1, best.Model.Count / 2);
            int count = Math.Min(range.Most, best.Model.Count + step);
            if (rows.Count < count * LeastRowsFactor * like.MinimumObservations
                || Fit(like, rows, count, random, workers) is not { DegenerateComponents: 0 } larger
                || !(Bic(larger) < Bic(best)))
            {
                break;
            }

            best = larger;
        }

        return best;
    }

    private static double Bic(Candidate fit) =>
        (fit.Model.FreeParameters * Math.Log(fit.Statistics.TotalMass / fit.Statistics.MassPerObservation))
        - (2 * fit.Statistics.LogLikelihood / fit.Statistics.MassPerObservation);

    private static Candidate Fit(MixtureModel like, RowRange rows, int count, Random random, Workers workers)
    {
        MixtureModel blank = like.Family.CreateModel(like.Scales, count);
        Candidate fit = count == 1
            ? new Partition(new int[rows.Count]).Fit(blank, rows, workers)
            : Starts.Create(blank, StartKind.KMeans, rows, random, workers);
        fit.RunBatchEm(rows, count == 1 ? 2 : Passes, workers);
        return fit;
    }
}
