using System.Numerics.Tensors;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Families.Factor;

/// <summary>A rough factor model of some rows: probabilistic PCA (Tipping and Bishop, 1999) of their correlations.</summary>
/// <remarks>Subspace iteration finds the leading components in O(rows x width x factors), which a full SVD would not.</remarks>
internal static class PrincipalComponents
{
    private const int Iterations = 6;

    // EM is slow to leave a noise variance or a factor near 0, so each starts with at least this share of the variance.
    private const double LeastShare = 0.1;

    // A direction with a smaller eigenvalue is rounding error: the rows span fewer dimensions than there are factors.
    private const double LeastEigenvalue = 1e-9;

    /// <summary>Writes the mean, the loadings as [factors, width], and the noise variances.</summary>
    /// <remarks>The mean comes in holding a centre, which a column with no value keeps, as it does its noise variance.</remarks>
    public static void Fit(RowRange rows, Span<double> mean, Span<double> loadings, Span<double> noise)
    {
        int width = mean.Length, factors = loadings.Length / width;
        using var cells = new Rented<double>(rows.Count * width);
        double[] deviations = Standardize(rows, mean, noise, cells.Span), eigenvalues = new double[factors];

        // Random combinations of the rows, unlike random directions, do not depend on the order of the columns.
        Random random = Draw.Generator(0);
        double[] scores = new double[rows.Count];
        for (int iteration = 0; iteration <= Iterations; iteration++)
        {
            for (int f = 0; f < factors; f++)
            {
                Interruption.Check();
                Span<double> direction = loadings.Slice(f * width, width);
                for (int i = 0; i < rows.Count; i++)
                {
                    scores[i] = iteration == 0
                        ? random.NextDouble() - 0.5
                        : Kernel.Native.Dot(cells.Span.Slice(i * width, width), direction);
                }

                direction.Clear();
                for (int i = 0; i < rows.Count; i++)
                {
                    TensorPrimitives.MultiplyAdd(cells.Span.Slice(i * width, width), scores[i], direction, direction);
                }

                eigenvalues[f] = Orthonormalize(direction, loadings[..(f * width)]);
            }
        }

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

    /// <summary>One step of Gram-Schmidt.</summary>
    /// <returns>The length left after the earlier directions are taken out.</returns>
    private static double Orthonormalize(Span<double> direction, ReadOnlySpan<double> earlier)
    {
        for (; !earlier.IsEmpty; earlier = earlier[direction.Length..])
        {
            ReadOnlySpan<double> other = earlier[..direction.Length];
            TensorPrimitives.MultiplyAdd(other, -Kernel.Native.Dot(other, direction), direction, direction);
        }

        // Similar clusters get the same sign, so that their loadings do not cancel when their statistics are merged.
        double length = Math.Sqrt(Kernel.Native.Dot(direction, direction));
        double sign = direction[TensorPrimitives.IndexOfMaxMagnitude<double>(direction)] < 0 ? -1 : 1;
        TensorPrimitives.Multiply(direction, length > LeastEigenvalue ? sign / length : 0, direction);
        return length;
    }
}
