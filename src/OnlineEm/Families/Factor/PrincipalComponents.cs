using System.Runtime.CompilerServices;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Factor;

/// <summary>A rough factor model of some rows: probabilistic PCA (Tipping and Bishop, 1999) of their correlations.</summary>
internal static class PrincipalComponents
{
    // EM is slow to leave a noise variance or a factor near 0, so each starts with at least this share of the variance.
    private const double LeastShare = 0.1;

    /// <summary>Writes the mean, the loadings as [factors, width], and the noise variances.</summary>
    /// <remarks>The mean comes in holding a centre, which a column with no value keeps, as it does its noise variance.</remarks>
    public static void Fit(RowRange rows, Span<double> mean, Span<double> loadings, Span<double> noise, Workers workers)
    {
        int width = mean.Length, factors = loadings.Length / width;
        double[] cells = new double[rows.Count * width], deviations = Standardize(rows, mean, noise, cells);
        (double[] directions, double[] eigenvalues) = Subspace.Leading(cells, width, factors, workers);
        directions.CopyTo(loadings);

        int varying = deviations.Count(deviation => deviation > 0);
        double rest = Math.Max(LeastShare, (varying - eigenvalues.Sum()) / Math.Max(1, varying - factors));
        for (int j = 0; j < width; j++)
        {
            double communality = 0;
            for (int f = 0; f < factors; f++)
            {
                ref double loading = ref loadings[(f * width) + j];
                loading *= Math.Sqrt(Math.Max(eigenvalues[f] - rest, LeastShare * eigenvalues[f]));
                communality += loading * loading;
                loading *= deviations[j];
            }

            noise[j] *= Math.Max(LeastShare, 1 - communality);
        }
    }

    /// <summary>Writes cells whose cross products are the correlations, with 0 for a missing one.</summary>
    /// <returns>The standard deviations.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Standardize(RowRange rows, Span<double> mean, Span<double> variances, Span<double> cells)
    {
        int width = mean.Length;
        double[] masses = new double[width], squares = new double[width];
        for (int i = 0; i < rows.Count; i++)
        {
            ReadOnlySpan<double> row = rows[i].Values;
            double weight = rows.WeightAt(i);
            for (int j = 0; j < width; j++)
            {
                // Welford's update.
                if (!double.IsNaN(row[j]) && weight > 0)
                {
                    double gap = row[j] - mean[j], before = masses[j];
                    masses[j] += weight;
                    mean[j] = before == 0 ? row[j] : mean[j] + (gap * (weight / masses[j]));
                    squares[j] += gap * gap * weight * (before / masses[j]);
                }
            }
        }

        double[] scales = Array.ConvertAll(squares, sum => sum > 0 ? 1 / Math.Sqrt(sum) : 0), deviations = new double[width];
        for (int i = 0; i < rows.Count; i++)
        {
            ReadOnlySpan<double> row = rows[i].Values;
            double root = Math.Sqrt(rows.WeightAt(i));
            for (int j = 0; j < width; j++)
            {
                cells[(i * width) + j] = double.IsNaN(row[j]) ? 0 : (row[j] - mean[j]) * root * scales[j];
            }
        }

        for (int j = 0; j < width; j++)
        {
            if (masses[j] > 0)
            {
                variances[j] = squares[j] / masses[j];
                deviations[j] = Math.Sqrt(variances[j]);
            }
        }

        return deviations;
    }
}
