using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Families.Factor;

/// <summary>Densities under Σ = Λ Λ' + Ψ by the Woodbury identity, so that no [width, width] matrix is formed.</summary>
/// <remarks>
/// Given a row, the factors are normal with precision M = I + Λ' Ψ⁻¹ Λ and mean M⁻¹ Λ' Ψ⁻¹ (x - μ). W is the inverse Cholesky
/// factor of M, so M⁻¹ = W' W. Loadings are [factors, width].
/// </remarks>
internal sealed class LowRankCovariance(int width, int factors)
{
    private readonly int _padded = Kernel.Padded(factors);
    private readonly double[] _scales = new double[width], _logVariances = new double[width];
    private readonly double[] _scaledLoadings = new double[factors * width], _projection = new double[factors * width];
    private readonly double[] _inverseFactor = new double[factors * Kernel.Padded(factors)], _offsets = new double[factors];

    // The pivots of M are at least 1, so these floors act only on rounding error.
    private readonly double[] _pivotFloors = [.. Enumerable.Repeat(0.5, factors)];

    /// <summary>[width]: the diagonal of Ψ. Call <see cref="Factorize"/> after writing to it.</summary>
    public double[] Noise { get; } = new double[width];

    /// <summary>[factors, padded factors]: M⁻¹, the factors' covariance given a complete row.</summary>
    public double[] PosteriorCovariance { get; } = new double[factors * Kernel.Padded(factors)];

    /// <summary>[factors, padded factors]: M.</summary>
    public double[] Precision { get; } = new double[factors * Kernel.Padded(factors)];

    public double LogDeterminant { get; private set; }

    public double LogPeak => (-width * Constants.LogSqrt2Pi) - (0.5 * LogDeterminant);

    public void Factorize(ReadOnlySpan<double> loadings)
    {
        TensorPrimitives.Sqrt<double>(Noise, _scales);
        TensorPrimitives.Reciprocal<double>(_scales, _scales);
        Noise.CopyTo(_logVariances, 0);
        Kernel.Native.Log(_logVariances);
        for (int f = 0; f < factors; f++)
        {
            TensorPrimitives.Multiply(loadings.Slice(f * width, width), _scales, Of(_scaledLoadings, f));
        }

        WritePrecision(_scaledLoadings, Precision);
        Precision.CopyTo(_inverseFactor, 0);
        LogDeterminant = TensorPrimitives.Sum<double>(_logVariances) + FactorizePrecision(_inverseFactor);
        Invert(_inverseFactor, PosteriorCovariance);

        // The projection is W Λ' Ψ⁻¹.
        for (int f = 0; f < factors; f++)
        {
            Span<double> row = Of(_projection, f);
            row.Clear();
            for (int g = 0; g <= f; g++)
            {
                AddMultiple(Of(_scaledLoadings, g), _inverseFactor[(f * _padded) + g], row);
            }

            TensorPrimitives.Multiply(row, _scales, row);
        }
    }

    /// <summary>Notes where the mean lies beside the origin about which rows will be projected.</summary>
    public void Locate(ReadOnlySpan<double> mean, ReadOnlySpan<double> origin) => Project(origin, mean, _offsets);

    /// <summary>Writes W Λ' Ψ⁻¹ (x - origin) for each row.</summary>
    public void Project(Columns<double> rows, ReadOnlySpan<double> origin, Columns<double> projections) =>
        Kernel.Native.ProjectOnto(rows, origin, _projection, projections);

    /// <summary>The same for one row.</summary>
    public void Project(ReadOnlySpan<double> row, ReadOnlySpan<double> origin, Span<double> projection)
    {
        using var residual = new Rented<double>(width);
        TensorPrimitives.Subtract(row, origin, residual.Span);
        for (int f = 0; f < factors; f++)
        {
            projection[f] = Kernel.Native.Dot(Of(_projection, f), residual.Span);
        }
    }

    /// <summary>Turns projections about the origin into those about the mean.</summary>
    public void Recentre(Columns<double> aboutOrigin, Columns<double> projections)
    {
        for (int f = 0; f < factors; f++)
        {
            aboutOrigin[f].CopyTo(projections[f]);
            Kernel.Native.Rescale(projections[f], 1, _offsets[f]);
        }
    }

    /// <summary>Writes (x - μ)' Ψ⁻¹ (x - μ), from which the Woodbury distance subtracts the squared projection.</summary>
    public void NoiseDistances(Columns<double> rows, ReadOnlySpan<double> mean, Span<double> distances) =>
        Kernel.Native.ScaledDistances(rows, mean, _scales, distances);

    /// <summary>One row's log-density from its projection about the origin, or NaN if it needs <see cref="Infer"/>.</summary>
    public double LogDensity(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, ReadOnlySpan<double> projection)
    {
        double total = Kernel.Native.ScaledDistance(row, mean, _scales), distance = total;
        for (int f = 0; f < factors; f++)
        {
            distance -= (projection[f] + _offsets[f]) * (projection[f] + _offsets[f]);
        }

        return distance > Kernel.LeastShareLeft * total ? LogPeak - (0.5 * distance) : double.NaN;
    }

    /// <summary>A complete row's log-density from its deviation, by the sum of squares of <see cref="Infer"/>.</summary>
    public Formula LogDensity(Formula deviation)
    {
        Formula factorMean = deviation.Times(factors, (j, f) => _projection[(f * width) + j])
            .Times(factors, (f, g) => g <= f ? _inverseFactor[(f * _padded) + g] : 0);
        Formula residual = (deviation * _scales) - factorMean.Times(width, (f, j) => _scaledLoadings[(f * width) + j]);
        return LogPeak - (0.5 * (residual.Square().Sum() + factorMean.Square().Sum()));
    }

    /// <summary>Turns projections into the posterior means of the factors.</summary>
    public void ToFactorMeans(Columns<double> projections) => Kernel.Native.MultiplyByTranspose(_inverseFactor, projections);

    /// <summary>Writes this component's lane of a <see cref="DowndateTable"/>, whose entries lie a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteDowndates(ReadOnlySpan<double> fills, ReadOnlySpan<double> mean, Span<double> table, int stride)
    {
        for (int j = 0; j < width; j++)
        {
            Span<double> entries = table[(j * (factors + 2) * stride)..];
            double deviation = 1 / _scales[j];
            for (int f = 0; f < factors; f++)
            {
                entries[f * stride] = _projection[(f * width) + j] * deviation;
            }

            entries[factors * stride] = (fills[j] - mean[j]) * _scales[j];
            entries[(factors + 1) * stride] = -Constants.LogSqrt2Pi - (0.5 * _logVariances[j]);
        }
    }

    /// <summary>The log-density of a row's observed cells, and the posterior of its factors given those cells.</summary>
    /// <param name="row">[width], with NaN for a missing cell.</param>
    /// <param name="mean">[width].</param>
    /// <param name="factorMean">[factors]: receives the posterior mean.</param>
    /// <param name="covariance">[factors, padded factors]: receives the posterior covariance, unless it is empty.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Infer(ReadOnlySpan<double> row, ReadOnlySpan<double> mean, Span<double> factorMean, Span<double> covariance)
    {
        using var work = new Rented<double>(width + _scaledLoadings.Length + _inverseFactor.Length);
        Span<double> residual = work.Span[..width], loadings = _scaledLoadings, inverseFactor = _inverseFactor;
        TensorPrimitives.Subtract(row, mean, residual);
        TensorPrimitives.Multiply(residual, _scales, residual);
        double peak = LogPeak;
        if (double.IsNaN(Kernel.Native.Dot(residual, residual)))
        {
            loadings = work.Span.Slice(width, loadings.Length);
            inverseFactor = work.Span[^inverseFactor.Length..];
            peak = DropMissing(residual, loadings);
            WritePrecision(loadings, inverseFactor);
            peak -= 0.5 * FactorizePrecision(inverseFactor);
        }

        factorMean.Clear();
        using var products = new Rented<double>(factors);
        for (int f = 0; f < factors; f++)
        {
            products.Span[f] = Kernel.Native.Dot(Of(loadings, f), residual);
            ReadOnlySpan<double> factorRow = inverseFactor.Slice(f * _padded, f + 1);
            AddMultiple(factorRow, Kernel.Native.Dot(factorRow, products.Span[..(f + 1)]), factorMean[..(f + 1)]);
        }

        for (int f = 0; f < factors; f++)
        {
            AddMultiple(Of(loadings, f), -factorMean[f], residual);
        }

        if (!covariance.IsEmpty)
        {
            Invert(inverseFactor, covariance);
        }

        // As a sum of squares, the distance does not suffer from cancellation. It is NaN only after an overflow.
        double distance = Kernel.Native.Dot(residual, residual) + Kernel.Native.Dot(factorMean, factorMean);
        return double.IsNaN(distance) ? Kernel.LowestLogDensity : peak - (0.5 * distance);
    }

    private static void AddMultiple(ReadOnlySpan<double> values, double multiple, Span<double> total) =>
        Kernel.Native.AddMultiple(values, multiple, total);

    /// <summary>Zeroes the missing cells' residuals, and their scaled loadings in a copy.</summary>
    /// <returns>The log of the observed cells' noise density at its mean.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DropMissing(Span<double> residual, Span<double> loadings)
    {
        _scaledLoadings.CopyTo(loadings);
        double peak = 0;
        for (int j = 0; j < width; j++)
        {
            if (!double.IsNaN(residual[j]))
            {
                peak -= Constants.LogSqrt2Pi + (0.5 * _logVariances[j]);
                continue;
            }

            residual[j] = 0;
            for (int f = 0; f < factors; f++)
            {
                loadings[(f * width) + j] = 0;
            }
        }

        return peak;
    }

    private void WritePrecision(Span<double> scaledLoadings, Span<double> matrix)
    {
        matrix.Clear();
        for (int f = 0; f < factors; f++)
        {
            for (int g = 0; g <= f; g++)
            {
                matrix[(f * _padded) + g] = matrix[(g * _padded) + f] =
                    (f == g ? 1 : 0) + Kernel.Native.Dot(Of(scaledLoadings, f), Of(scaledLoadings, g));
            }
        }
    }

    /// <summary>Overwrites M with W, and returns log det M.</summary>
    private double FactorizePrecision(Span<double> matrix)
    {
        Kernel.Native.InverseCholesky(matrix, _pivotFloors);
        double logDeterminant = 0;
        for (int f = 0; f < factors; f++)
        {
            logDeterminant -= 2 * Math.Log(matrix[(f * _padded) + f]);
        }

        return logDeterminant;
    }

    /// <summary>Writes W' W.</summary>
    private void Invert(ReadOnlySpan<double> inverseFactor, Span<double> covariance)
    {
        covariance.Clear();
        for (int row = 0; row < factors; row++)
        {
            ReadOnlySpan<double> entries = inverseFactor.Slice(row * _padded, row + 1);
            for (int f = 0; f <= row; f++)
            {
                AddMultiple(entries, entries[f], covariance.Slice(f * _padded, row + 1));
            }
        }
    }

    private Span<double> Of(Span<double> loadings, int factor) => loadings.Slice(factor * width, width);
}
