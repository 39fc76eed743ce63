using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>The factor of a full covariance: the inverse of its Cholesky factor.</summary>
/// <param name="width">The number of columns.</param>
/// <param name="negligibleShare">
/// A conditional variance below this fraction of its floor counts as zero, and later columns are not regressed on its column.
/// A larger one that is below the floor is raised to it, which is the constrained maximum-likelihood estimate.
/// </param>
internal sealed class FullFactor(int width, double negligibleShare = 1) : CovarianceFactor
{
    /// <summary>A conditional variance below this fraction of the marginal variance is rounding error.</summary>
    public const double Precision = 1e-13;

    private readonly double[] _panels = new double[Panels.Length(width)];
    private double[]? _precision;
    private volatile bool _hasPrecision;

    /// <summary>An entry of W.</summary>
    public double this[int row, int column] => _panels[Panels.IndexOf(row, column)];

    public override ReadOnlySpan<double> Whitening => _panels;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void GetPrecisions(Span<double> precisions)
    {
        precisions.Clear();
        for (int first = 0; first < width; first += Panels.Height)
        {
            for (int j = 0; j < Math.Min(first + Panels.Height, width); j++)
            {
                ReadOnlySpan<double> column = _panels.AsSpan(Panels.IndexOf(first, j), Panels.Height);
                precisions[j] += Kernel.Native.Dot(column, column);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Factorize(ReadOnlySpan<double> covariance, ReadOnlySpan<double> floors)
    {
        int padded = Kernel.Padded(width);
        using var rented = new Rented<double>((width + 1) * padded);
        Span<double> matrix = rented.Span[..^padded], least = rented.Span.Slice(width * padded, width);
        matrix.Clear();
        for (int j = 0; j < width; j++)
        {
            covariance.Slice(j * width, width).CopyTo(matrix[(j * padded)..]);
            least[j] = Math.Max(negligibleShare * floors[j], Precision * covariance[(j * width) + j]);
        }

        FlooredColumns = Kernel.Native.InverseCholesky(matrix, least);
        for (int j = 0; j < width && negligibleShare < 1; j++)
        {
            Span<double> row = matrix.Slice(j * padded, j + 1);
            double variance = 1 / (row[j] * row[j]);
            if (variance < floors[j])
            {
                FlooredColumns += variance > 1.000001 * least[j] ? 1 : 0;
                TensorPrimitives.Multiply(row, Math.Sqrt(variance / floors[j]), row);
            }
        }

        Panels.Pack(matrix, width, padded, _panels);
        _hasPrecision = false;
        LogDeterminant = 0;
        for (int j = 0; j < width; j++)
        {
            LogDeterminant -= 2 * Math.Log(this[j, j]);
        }
    }

    public override void Distances(Columns<double> rows, ReadOnlySpan<double> mean, Span<double> distances) =>
        Kernel.Native.WhitenedDistances(rows, mean, _panels, distances);

    public override double Distance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean) =>
        Kernel.Native.WhitenedDistance(row, mean, _panels);

    public override Formula Whiten(Formula deviation) => deviation.Times(width, (j, i) => j <= i ? this[i, j] : 0);

    public override void Solve(ReadOnlySpan<double> vector, Span<double> solution)
    {
        solution.Clear();
        for (int i = 0; i < width; i++)
        {
            ReadOnlySpan<double> row = _panels.AsSpan(Panels.IndexOf(i, 0));
            double whitened = 0;
            for (int j = 0; j <= i; j++)
            {
                whitened += row[j * Panels.Height] * vector[j];
            }

            for (int j = 0; j <= i; j++)
            {
                solution[j] += row[j * Panels.Height] * whitened;
            }
        }
    }

    // The observed columns' precision is the Schur complement of P[missing, missing].
    public override double PrecisionOf(int column, ReadOnlySpan<int> missing, ReadOnlySpan<double> covariance)
    {
        ReadOnlySpan<double> precisions = PrecisionMatrix().AsSpan(column * width, width);
        double precision = precisions[column];
        for (int a = 0; a < missing.Length; a++)
        {
            for (int b = 0; b < missing.Length; b++)
            {
                precision -= precisions[missing[a]] * covariance[(a * missing.Length) + b] * precisions[missing[b]];
            }
        }

        return Math.Max(precision, Precision * precisions[column]);
    }

    // With the precision P, the missing cells have the covariance C = inverse(P[missing, missing]) and deviate from their mean
    // by -C P[missing, observed] (x - mean)[observed]. Only a [missing, missing] matrix is inverted.
    public override double Complete(
        Span<double> row, ReadOnlySpan<int> missing, ReadOnlySpan<double> mean, Span<double> covariance)
    {
        ReadOnlySpan<double> precision = PrecisionMatrix();
        int count = missing.Length;
        using var rented = new Rented<double>(width + count);
        Span<double> deviation = rented.Span[..width], gradient = rented.Span[width..];
        for (int j = 0; j < width; j++)
        {
            deviation[j] = double.IsNaN(row[j]) ? 0 : row[j] - mean[j];
        }

        for (int a = 0; a < count; a++)
        {
            ReadOnlySpan<double> precisions = precision.Slice(missing[a] * width, width);
            gradient[a] = Kernel.Native.Dot(precisions, deviation);
            for (int b = 0; b < count; b++)
            {
                covariance[(a * count) + b] = precisions[missing[b]];
            }
        }

        double logDeterminant = -PositiveDefinite.Invert(covariance, count);
        for (int a = 0; a < count; a++)
        {
            row[missing[a]] = mean[missing[a]] - Kernel.Native.Dot(covariance.Slice(a * count, count), gradient);
        }

        return logDeterminant;
    }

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

    /// <summary>[width, width]: W'W, made when a row first needs it.</summary>
    public double[] PrecisionMatrix()
    {
        if (!_hasPrecision)
        {
            lock (_panels)
            {
                if (!_hasPrecision)
                {
                    Multiply(_precision ??= new double[width * width]);
                    _hasPrecision = true;
                }
            }
        }

        return _precision!;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(Span<double> precision)
    {
        using var rented = new Rented<double>(width * width);
        Span<double> transposed = rented.Span;
        for (int a = width - 1; a >= 0; a--)
        {
            for (int i = a; i < width; i++)
            {
                transposed[(a * width) + i] = this[i, a];
            }

            for (int b = a; b < width; b++)
            {
                precision[(a * width) + b] = precision[(b * width) + a] = Kernel.Native.Dot(
                    transposed.Slice((a * width) + b, width - b), transposed.Slice((b * width) + b, width - b));
            }
        }
    }
}
