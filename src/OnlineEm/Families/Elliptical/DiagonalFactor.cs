using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Elliptical;

/// <summary>The factor of a diagonal covariance: one over each standard deviation.</summary>
internal sealed class DiagonalFactor(int width) : CovarianceFactor
{
    private readonly double[] _variances = new double[width], _scales = new double[width], _logVariances = new double[width];

    public override ReadOnlySpan<double> Whitening => _scales;

    /// <summary>The variances in force, floors included.</summary>
    public ReadOnlySpan<double> Variances => _variances;

    public ReadOnlySpan<double> LogVariances => _logVariances;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Factorize(ReadOnlySpan<double> covariance, ReadOnlySpan<double> floors)
    {
        FlooredColumns = 0;
        for (int j = 0; j < width; j++)
        {
            bool aboveFloor = covariance[j] >= floors[j];
            _variances[j] = _logVariances[j] = aboveFloor ? covariance[j] : floors[j];
            FlooredColumns += aboveFloor ? 0 : 1;
            _scales[j] = 1 / Math.Sqrt(_variances[j]);
        }

        Kernel.Native.Log(_logVariances);
        LogDeterminant = Kernel.Native.Sum(_logVariances);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void GetPrecisions(Span<double> precisions)
    {
        for (int j = 0; j < width; j++)
        {
            precisions[j] = _scales[j] * _scales[j];
        }
    }

    public override void Distances(Columns<double> rows, ReadOnlySpan<double> mean, Span<double> distances) =>
        Kernel.Native.ScaledDistances(rows, mean, _scales, distances);

    public override double Distance(ReadOnlySpan<double> row, ReadOnlySpan<double> mean) =>
        Kernel.Native.ScaledDistance(row, mean, _scales);

    public override Formula Whiten(Formula deviation) => deviation * _scales;

    public override void Solve(ReadOnlySpan<double> vector, Span<double> solution)
    {
        TensorPrimitives.Multiply(vector, _scales, solution);
        TensorPrimitives.Multiply(solution, _scales, solution);
    }

    public override double PrecisionOf(int column, ReadOnlySpan<int> missing, ReadOnlySpan<double> covariance) =>
        _scales[column] * _scales[column];

    public override double Complete(
        Span<double> row, ReadOnlySpan<int> missing, ReadOnlySpan<double> mean, Span<double> covariance)
    {
        double logDeterminant = 0;
        for (int a = 0; a < missing.Length; a++)
        {
            row[missing[a]] = mean[missing[a]];
            covariance[a] = _variances[missing[a]];
            logDeterminant += _logVariances[missing[a]];
        }

        return logDeterminant;
    }

    public override void Colour(Span<double> noise) => TensorPrimitives.Divide(noise, _scales, noise);

    public override double[,] ToMatrix() =>
        Matrix<double>.Build.DenseDiagonal(width, width, j => 1 / (_scales[j] * _scales[j])).ToArray();
}
