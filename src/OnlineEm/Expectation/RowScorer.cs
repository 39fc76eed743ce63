using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>Scores one row by components, without allocating.</summary>
internal static class RowScorer
{
    /// <summary>Writes log(weight x density) for each component, or NaN if the row cannot be scored.</summary>
    /// <returns>The best component, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Rank(MixtureModel model, Row row, Span<double> scores, out double logNoise)
    {
        Guard.Length(row.Width, model.Width, "the length of the rows that the model was fitted to", nameof(row));
        if (!CanScore(model.Support, row))
        {
            scores.Fill(logNoise = double.NaN);
            return -1;
        }

        logNoise = model.Score(row, scores);
        int best = 0;
        for (int k = 0; k < scores.Length; k++)
        {
            scores[k] = scores[k] > Kernel.LowestLogDensity ? scores[k] : Kernel.LowestLogDensity;
            best = scores[k] > scores[best] ? k : best;
        }

        return best;
    }

    /// <summary>Turns the scores from <see cref="Rank"/> into posteriors (softmax), and returns the log-density.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Normalize(ReadOnlySpan<double> scores, int best, Span<double> posteriors)
    {
        double largest = scores[Math.Max(best, 0)], total = 0;
        for (int k = 0; k < scores.Length; k++)
        {
            total += posteriors[k] = Math.Exp(scores[k] - largest);
        }

        foreach (ref double posterior in posteriors)
        {
            posterior /= total;
        }

        return largest + Math.Log(total);
    }

    /// <summary>Writes each component's posterior, or NaN if the row cannot be scored.</summary>
    public static void GetPosteriors(MixtureModel model, Row row, Span<double> posteriors) =>
        Normalize(posteriors, Rank(model, row, posteriors, out _), posteriors);

    /// <summary>Whether the row lies in the family's support, and misses no cell that the family cannot do without.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool CanScore(Support support, Row row)
    {
        foreach (double value in row.Values)
        {
            if (!double.IsFinite(value))
            {
                return AllowsItsGaps(support, row) && support.FindOutside(row) < 0;
            }
        }

        return support.IsUnbounded || support.FindOutside(row) < 0;
    }

    private static bool AllowsItsGaps(Support support, Row row)
    {
        bool allowed = true;
        for (int i = 0; i < row.Values.Length; i++)
        {
            double value = row.Values[i];
            allowed &= double.IsFinite(value) || (double.IsNaN(value) && support.Of(row.ColumnAt(i)).AllowsMissing);
        }

        return allowed;
    }
}
