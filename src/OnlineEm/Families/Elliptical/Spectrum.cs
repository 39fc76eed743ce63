using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>Factorisations of a covariance that allocate nothing, and stay accurate when units differ widely.</summary>
internal static class Spectrum
{
    private const int MostSweeps = 40;

    /// <summary>Writes the upper Cholesky factor, after adding the least ridge that makes the matrix positive definite.</summary>
    /// <param name="matrix">[size, size]. It is unchanged unless a conditional variance is negligible.</param>
    /// <param name="floors">Each column's negligible variance.</param>
    /// <param name="root">Receives R, with R'R equal to the matrix.</param>
    /// <returns>Whether the matrix was positive definite as given.</returns>
    public static bool Factorize(Span<double> matrix, ReadOnlySpan<double> floors, Grid root)
    {
        // The ridge soon dominates any finite matrix, so the limit only ends the loop on NaN.
        double ridge = 2;
        for (; !TryCholesky(matrix, floors, root) && ridge < 1e30; ridge *= 10)
        {
            for (int j = 0; j < root.Rows; j++)
            {
                ref double variance = ref matrix[j * (root.Rows + 1)];
                variance = Math.Max(variance, 0) + (ridge * Math.Max(floors[j], FullFactor.Precision * variance));
            }
        }

        return ridge == 2;
    }

    /// <summary>Turns a Cholesky factor into unit eigenvectors, one to a row, by falling eigenvalue.</summary>
    /// <remarks>
    /// One-sided Jacobi rotations find small eigenvalues to high relative accuracy, which the QR algorithm does not
    /// (Demmel and Veselić, 1992).
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Diagonalize(Grid root, Span<double> eigenvalues)
    {
        SortByLength(root, eigenvalues);
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double largest = Orthogonalize(root, eigenvalues);
            SortByLength(root, eigenvalues);

            // Convergence is quadratic, so the sweep that met no cosine above 1e-8 has left only rounding error.
            if (!(largest > 1e-16))
            {
                break;
            }
        }

        for (int i = 0; i < root.Rows; i++)
        {
            double scale = 1 / Math.Sqrt(eigenvalues[i]);
            foreach (ref double entry in root[i])
            {
                entry *= scale;
            }
        }
    }

    /// <summary>Writes the [size, size] matrix with these eigenvectors, one to a row, and eigenvalues.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Compose(Grid axes, ReadOnlySpan<double> eigenvalues, Span<double> matrix)
    {
        int size = axes.Rows;
        using var row = new Grid(1, size);
        for (int i = 0; i < size; i++)
        {
            Interruption.Check();
            row.Values.Clear();
            for (int axis = 0; axis < size; axis++)
            {
                PlaneRotations.AddMultiple(row.Values, axes[axis], eigenvalues[axis] * axes[axis, i]);
            }

            for (int j = 0; j <= i; j++)
            {
                matrix[(i * size) + j] = matrix[(j * size) + i] = row.Values[j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryCholesky(ReadOnlySpan<double> matrix, ReadOnlySpan<double> floors, Grid root)
    {
        int size = root.Rows;
        for (int j = 0; j < size; j++)
        {
            Interruption.Check();
            Span<double> row = root[j];
            matrix.Slice(j * size, size).CopyTo(row);
            double least = Math.Max(floors[j], FullFactor.Precision * row[j]);
            for (int i = 0; i < j; i++)
            {
                PlaneRotations.AddMultiple(row, root[i], -root[i, j]);
            }

            if (!(row[j] >= least))
            {
                return false;
            }

            double scale = 1 / Math.Sqrt(row[j]);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = i < j || i >= size ? 0 : row[i] * scale;
            }
        }

        return true;
    }

    /// <summary>Makes each pair of rows orthogonal in turn, and returns the largest squared cosine that it met.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Orthogonalize(Grid rows, Span<double> squaredLengths)
    {
        // Pairs with the same p + q share no row, so the processor overlaps their square roots and divisions.
        double largest = 0;
        for (int sum = 1; sum <= (2 * rows.Rows) - 3; sum++)
        {
            Interruption.Check();
            for (int q = Math.Min(sum, rows.Rows - 1), p = sum - q; p < q; p++, q--)
            {
                double product = PlaneRotations.Dot(rows[p], rows[q]),
                    squaredCosine = product / squaredLengths[p] * (product / squaredLengths[q]);
                if (squaredCosine > 1e-30)
                {
                    double cotangent = (squaredLengths[p] - squaredLengths[q]) / (2 * product),
                        tan = 1 / (cotangent + Math.CopySign(Math.Sqrt(1 + (cotangent * cotangent)), cotangent)),
                        cos = 1 / Math.Sqrt(1 + (tan * tan));
                    PlaneRotations.Rotate(rows[p], rows[q], cos, cos * tan);
                    squaredLengths[p] += tan * product;
                    squaredLengths[q] -= tan * product;
                    largest = squaredCosine > largest ? squaredCosine : largest;
                }
            }
        }

        return largest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SortByLength(Grid rows, Span<double> squaredLengths)
    {
        for (int i = 0; i < rows.Rows; i++)
        {
            squaredLengths[i] = PlaneRotations.Dot(rows[i], rows[i]);
        }

        for (int i = 0; i < rows.Rows; i++)
        {
            int longest = i;
            for (int j = i + 1; j < rows.Rows; j++)
            {
                longest = squaredLengths[j] > squaredLengths[longest] ? j : longest;
            }

            if (longest != i)
            {
                PlaneRotations.Rotate(rows[i], rows[longest], cos: 0, sin: 1);
                (squaredLengths[i], squaredLengths[longest]) = (squaredLengths[longest], squaredLengths[i]);
            }
        }
    }
}
