using OnlineEm.Rows;

namespace OnlineEm.Families.Common;

/// <summary>Small symmetric matrices that are met once per row or step, where Math.NET would allocate.</summary>
internal static class PositiveDefinite
{
    /// <summary>Inverts in place by Gauss-Jordan elimination. A positive definite matrix needs no pivoting.</summary>
    /// <returns>The log-determinant of the matrix as given.</returns>
    public static double Invert(Span<double> matrix, int size)
    {
        double logDeterminant = 0;
        for (int j = 0; j < size; j++)
        {
            Interruption.Check();
            Span<double> pivotRow = matrix.Slice(j * size, size);

            // Rounding can take the pivot of an all but singular matrix to zero or below.
            double pivot = Math.Max(Math.Abs(pivotRow[j]), ColumnScales.LeastVariance);
            logDeterminant += Math.Log(pivot);
            pivotRow[j] = 1;
            foreach (ref double entry in pivotRow)
            {
                entry /= pivot;
            }

            for (int i = 0; i < size; i++)
            {
                if (i != j)
                {
                    Span<double> row = matrix.Slice(i * size, size);
                    double multiple = row[j];
                    row[j] = 0;
                    for (int column = 0; column < row.Length; column++)
                    {
                        row[column] -= multiple * pivotRow[column];
                    }
                }
            }
        }

        return logDeterminant;
    }
}
