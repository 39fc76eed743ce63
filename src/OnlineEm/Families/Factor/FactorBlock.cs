using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Common;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;
using OnlineEm.Selection;

namespace OnlineEm.Families.Factor;

/// <summary>Factor analysers (Ghahramani and Hinton, 1996): x = μ + Λ z + noise, with z standard normal and Ψ diagonal.</summary>
/// <remarks>The parameters are μ, Λ as [factors, width], Ψ, and the residual variances that Ψ is regularised from.</remarks>
internal sealed partial class FactorBlock : Block, IImputer, IConditional, IVolume, IMarginals, ITruncatable
{
    private readonly FactorMoments _moments;
    private readonly LowRankCovariance[] _covariances;
    private readonly DowndateTable _downdates;
    private readonly bool _isRegularized, _isTied;
    private readonly double[] _floors, _roundingVariances, _factorFloors;

    public FactorBlock(FactorFamily family, ColumnScales scales, int count)
        : base(scales, count, (int)family.ParameterLength(scales.Width))
    {
        (Factors, _isRegularized, _isTied) = (family.NumberOfFactors, family.IsRegularized, family.IsTied);
        _moments = new FactorMoments(Width, Factors);
        _covariances = [.. Enumerable.Range(0, count).Select(_ => new LowRankCovariance(Width, Factors))];
        _floors = scales.VarianceFloors(ColumnScales.DefaultVarianceFloor);
        _factorFloors = [.. Enumerable.Repeat(LeastFactorVariance, Factors)];
        _roundingVariances = new double[Width];
        _downdates = new DowndateTable(this, _roundingVariances);
        for (int j = 0; j < Width && _isRegularized; j++)
        {
            _roundingVariances[j] = Resolution.Variance(scales, j);
        }

        for (int k = 0; k < count; k++)
        {
            scales.Centres.CopyTo(Mean(k));
            TensorPrimitives.Multiply(scales.Spreads, scales.Spreads, Noise(k));
            Noise(k).CopyTo(Residuals(k));
        }
    }

    public int Factors { get; }

    public override StatisticLayout Layout => _moments;

    public override int SumLength => _moments.SumLength;

    // Rotating the factors changes nothing, and no model has more parameters than a full covariance.
    public override (int Own, int Shared) FreeParameters
    {
        get
        {
            long d = Width, q = Math.Min(Factors, Width);
            int covariance = (int)Math.Min(d + (d * q) - (q * (q - 1) / 2), d * (d + 1) / 2);
            return _isTied ? (Width, covariance) : (Width + covariance, 0);
        }
    }

    // The mean and the factors fit one more row than there are factors exactly, and leave nothing for the noise.
    public override double MinimumObservations => _isTied ? 1 : Math.Min(Factors + 1, Width - Scales.ConstantColumns) + 1;

    public override (double Density, double MStep) Cost =>
        ((Width * (3.0 + (1.5 * Factors / (_isTied ? Count : 1)))) + (_isTied ? Factors * Factors : 0),
            (20.0 + Factors) * Parameters.Length);

    public Span<double> Mean(int component) => ParametersOf(component)[..Width];

    /// <summary>[factors, width].</summary>
    public Span<double> Loadings(int component) => ParametersOf(component)[Width..^(2 * Width)];

    /// <summary>[width], before any floor.</summary>
    public Span<double> Noise(int component) => ParametersOf(component)[^(2 * Width)..^Width];

    /// <summary>[width]: the maximum likelihood estimate of <see cref="Noise"/>.</summary>
    public Span<double> Residuals(int component) => ParametersOf(component)[^Width..];

    public LowRankCovariance Covariance(int component) => _covariances[component];

    public (double Mean, double Variance) Marginal(int component, int column) =>
        (Mean(component)[column], Communality(component, column) + Math.Max(Noise(component)[column], _floors[column]));

    /// <summary>The variance of a column that the factors account for.</summary>
    public double Communality(int component, int column)
    {
        ReadOnlySpan<double> loadings = Loadings(component);
        double total = 0;
        for (int at = column; at < loadings.Length; at += Width)
        {
            total += loadings[at] * loadings[at];
        }

        return total;
    }

    public double LogDeterminant(int component) => _covariances[component].LogDeterminant;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Prepare(int component)
    {
        ReadOnlySpan<double> noise = Noise(component), loadings = Loadings(component);
        Span<double> communalities = _covariances[component].Noise;
        communalities.Clear();
        for (; !loadings.IsEmpty; loadings = loadings[Width..])
        {
            TensorPrimitives.MultiplyAdd(loadings[..Width], loadings[..Width], communalities, communalities);
        }

        bool collapsed = false;
        for (int j = 0; j < Width; j++)
        {
            // The second floor bounds the condition number of the factors' posterior precision.
            double floor = Math.Max(_floors[j], ColumnScales.DefaultVarianceFloor * communalities[j]);
            _covariances[component].Noise[j] = noise[j] >= floor ? noise[j] : floor;
            collapsed |= !(noise[j] >= floor) && !Scales.IsConstant(j);
        }

        _covariances[component].Factorize(Loadings(component));
        _covariances[component].Locate(Mean(component), _isTied ? Scales.Centres : Mean(component));
        _downdates.Invalidate();
        return collapsed;
    }

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        _moments.Summarize(sums, Mean(component), mass, statistics);

    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Width; j++)
        {
            row[j] = Normal.Sample(random, 0, Math.Sqrt(_covariances[component].Noise[j]));
        }

        for (int f = 0; f < Factors; f++)
        {
            TensorPrimitives.MultiplyAdd(Loadings(component).Slice(f * Width, Width), Normal.Sample(random, 0, 1), row, row);
        }

        TensorPrimitives.Add(row, Mean(component), row);
    }

    public void Impute(Span<double> row, ReadOnlySpan<double> posteriors)
    {
        using var work = new Rented<double>(Width + Factors);
        Span<double> given = work.Span[..Width], factorMean = work.Span[Width..];
        row.CopyTo(given);
        for (int k = 0; k < Count && TensorPrimitives.IsNaNAny<double>(given); k++)
        {
            _covariances[k].Infer(given, Mean(k), factorMean, []);
            for (int j = 0; j < Width; j++)
            {
                if (double.IsNaN(given[j]))
                {
                    row[j] = (k == 0 ? 0 : row[j]) + (posteriors[k] * (Mean(k)[j] + Shift(Loadings(k), j, factorMean)));
                }
            }
        }
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        int padded = Kernel.Padded(Factors);
        (double[] factorMean, double[] covariance) = (new double[Factors], new double[Factors * padded]);
        _covariances[component].Infer(row, Mean(component), factorMean, covariance);
        ReadOnlySpan<double> loadings = Loadings(component);
        for (int j = 0; j < Width; j++)
        {
            double variance = _covariances[component].Noise[j];
            for (int f = 0; f < Factors && double.IsNaN(row[j]); f++)
            {
                variance += loadings[(f * Width) + j] * Shift(loadings, j, covariance.AsSpan(f * padded, Factors));
            }

            laws[j] =
                double.IsNaN(row[j]) ? CellLaw.OfNormal(Mean(component)[j] + Shift(loadings, j, factorMean), variance) : null;
        }
    }

    /// <summary>What the factors add to a cell's mean.</summary>
    private double Shift(ReadOnlySpan<double> loadings, int column, ReadOnlySpan<double> factors)
    {
        double shift = 0;
        for (int f = 0; f < factors.Length; f++)
        {
            shift += loadings[(f * Width) + column] * factors[f];
        }

        return shift;
    }
}
