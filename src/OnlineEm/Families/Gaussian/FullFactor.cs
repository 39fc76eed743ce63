using System.Buffers;
using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Gaussian;

/// <summary>The factor of a full covariance: the inverse of its Cholesky factor.</summary>
internal sealed class FullFactor(int width) : CovarianceFactor
{
    // A conditional variance this small beside the column's own variance is rounding error of the elimination.
    private const double Precision = 1e-13;

    private readonly double[] _panels = new double[Panels.Length(width)];

    public override void Factorize(ReadOnlySpan<double> covariance, ReadOnlySpan<double> floors)
    {
        int padded = Kernel.Padded(width);
        double[] rented = ArrayPool<double>.Shared.Rent((width + 1) * padded);
        Span<double> matrix = rented.AsSpan(0, width * padded), least = rented.AsSpan(width * padded, width);
        matrix.Clear();
        for (int j = 0; j < width; j++)
        {
            covariance.Slice(j * width, width).CopyTo(matrix[(j * padded)..]);
            least[j] = Math.Max(floors[j], Precision * covariance[(j * width) + j]);
        }

        FlooredColumns = Kernel.Native.InverseCholesky(matrix, least);
        Panels.Pack(matrix, width, padded, _panels);
        ArrayPool<double>.Shared.Return(rented);

        LogDeterminant = 0;
        for (int j = 0; j < width; j++)
        {
            LogDeterminant -= 2 * Math.Log(_panels[Panels.IndexOf(j, j)]);
        }
    }

    public override void Distances(Columns rows, ReadOnlySpan<double> mean, Span<double> distances) =>
        Kernel.Native.WhitenedDistances(rows, mean, _panels, distances);

    public override double Distance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean) =>
        Kernel.Native.WhitenedDistance(row, mean, _panels);

    public override void Colour(Span<double> noise)
    {
        for (int i = 0; i < width; i++)
        {
            ReadOnlySpan<double> row = _panels.AsSpan(Panels.IndexOf(i, 0));
            for (int j = 0; j < i; j++)
            {
                noise[i] -= row[j * Panels.Height] * noise[j];
            }

            noise[i] /= row[i * Panels.Height];
        }
    }

    public override double[,] ToMatrix()
    {
        double[] columns = new double[width * width];
        for (int j = 0; j < width; j++)
        {
            columns[(j * width) + j] = 1;
            Colour(columns.AsSpan(j * width, width));
        }

        Matrix<double> cholesky = Matrix<double>.Build.Dense(width, width, columns);
        return cholesky.TransposeAndMultiply(cholesky).ToArray();
    }
}
