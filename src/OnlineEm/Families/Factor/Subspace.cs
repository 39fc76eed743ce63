using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Factor;

/// <summary>The leading eigenvectors of X' X by subspace iteration, in O(rows x width x directions), unlike a full SVD.</summary>
internal static class Subspace
{
    private const int Iterations = 6;

    // So many directions share one reading of the rows.
    private const int Batch = 4;

    // A direction with a smaller eigenvalue is rounding error: the rows span fewer dimensions than were asked for.
    private const double LeastEigenvalue = 1e-9;

    /// <summary>The eigenvectors as [count, width], and their eigenvalues, for cells of [rows, width].</summary>
    public static (double[] Directions, double[] Eigenvalues) Leading(double[] cells, int width, int count, Workers workers)
    {
        (double[] directions, double[] next) = (new double[count * width], new double[count * width]);
        double[] eigenvalues = new double[count];

        // Random combinations of the rows, unlike random directions, do not depend on the order of the columns.
        Random random = Draw.Generator(0);
        double[] starts = [.. Enumerable.Range(0, count * (cells.Length / width)).Select(_ => random.NextDouble() - 0.5)];
        for (int iteration = 0; iteration <= Iterations; iteration++, starts = [])
        {
            workers.ForEach((count + Batch - 1) / Batch, (batch, _) =>
                Multiply(cells, width, batch * Batch, starts, directions, next));
            (directions, next) = (next, directions);
            for (int f = 0; f < count; f++)
            {
                eigenvalues[f] = Orthonormalize(directions.AsSpan(f * width, width), directions.AsSpan(0, f * width));
            }
        }

        return (directions, eigenvalues);
    }

    /// <summary>Writes X' X v for one batch of the directions, or X' s if there are starting scores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(double[] cells, int width, int first, double[] starts, double[] directions, double[] products)
    {
        int rows = cells.Length / width, end = Math.Min(first + Batch, directions.Length / width);
        products.AsSpan((first * width)..(end * width)).Clear();
        for (int i = 0; i < rows; i++)
        {
            ReadOnlySpan<double> row = cells.AsSpan(i * width, width);
            for (int f = first; f < end; f++)
            {
                double score =
                    starts is [] ? Kernel.Native.Dot(row, directions.AsSpan(f * width, width)) : starts[(f * rows) + i];
                Kernel.Native.AddMultiple(row, score, products.AsSpan(f * width, width));
            }
        }
    }

    /// <summary>One step of Gram-Schmidt.</summary>
    /// <returns>The length left after the earlier directions are taken out.</returns>
    private static double Orthonormalize(Span<double> direction, ReadOnlySpan<double> earlier)
    {
        for (; !earlier.IsEmpty; earlier = earlier[direction.Length..])
        {
            ReadOnlySpan<double> other = earlier[..direction.Length];
            Kernel.Native.AddMultiple(other, -Kernel.Native.Dot(other, direction), direction);
        }

        // Similar clusters get the same sign, so that their loadings do not cancel when their statistics are merged.
        double length = Math.Sqrt(Kernel.Native.Dot(direction, direction));
        double sign = direction[TensorPrimitives.IndexOfMaxMagnitude<double>(direction)] < 0 ? -1 : 1;
        TensorPrimitives.Multiply(direction, length > LeastEigenvalue ? sign / length : 0, direction);
        return length;
    }
}
