using System.Buffers;
using System.Runtime.CompilerServices;
using OnlineEm.Families;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Scoring;

/// <summary>Scores one row, without allocating.</summary>
internal static class RowScorer
{
    private const int MostOnStack = 256;

    /// <summary>Gives the row's best cluster and log-density, or -1 and NaN if it cannot be scored.</summary>
    public static (int Cluster, double LogDensity) Summarize(Components model, Row row)
    {
        double[]? rented = model.Count > MostOnStack ? ArrayPool<double>.Shared.Rent(model.Count) : null;
        Span<double> scores = rented is null ? stackalloc double[model.Count] : rented.AsSpan(0, model.Count);
        (int, double) result = Score(model, row, scores, scores);
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        return result;
    }

    /// <summary>Like <see cref="Summarize"/>, and fills both spans. If they are the same span, it gets the posteriors.</summary>
    /// <param name="model">The model.</param>
    /// <param name="row">The row.</param>
    /// <param name="scores">Receives log(weight x density) for each component.</param>
    /// <param name="posteriors">Receives the membership probabilities.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int Cluster, double LogDensity) Score(Components model, Row row, Span<double> scores, Span<double> posteriors)
    {
        Guard.Length(row.Width, model.Width, "the length of the rows that the model was fitted to", nameof(row));
        if (!CanScore(row))
        {
            scores.Fill(double.NaN);
            posteriors.Fill(double.NaN);
            return (-1, double.NaN);
        }

        ScoreCells(model, row, scores);
        int best = 0;
        for (int k = 0; k < scores.Length; k++)
        {
            scores[k] = scores[k] > Kernel.LowestLogDensity ? scores[k] : Kernel.LowestLogDensity;
            best = scores[k] > scores[best] ? k : best;
        }

        double largest = scores[best], total = 0;
        for (int k = 0; k < scores.Length; k++)
        {
            total += posteriors[k] = Math.Exp(scores[k] - largest);
        }

        foreach (ref double posterior in posteriors)
        {
            posterior /= total;
        }

        return (best, largest + Math.Log(total));
    }

    public static bool CanScore(Row row)
    {
        foreach (double value in row.Values)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    private static void ScoreCells(Components model, Row row, Span<double> scores)
    {
        if (row.IsDense)
        {
            model.Score(row.Values, scores);
            return;
        }

        double[] dense = ArrayPool<double>.Shared.Rent(row.Width);
        row.CopyTo(dense);
        model.Score(dense.AsSpan(0, row.Width), scores);
        ArrayPool<double>.Shared.Return(dense);
    }
}
