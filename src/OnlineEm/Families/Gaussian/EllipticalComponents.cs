using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Families.Gaussian;

/// <summary>
/// Components whose parameters begin with a location and a covariance of some <see cref="CovarianceShape"/>. All that
/// depends on the shape is here.
/// </summary>
internal abstract class EllipticalComponents : Components
{
    public const string SizeRemedy =
        "Use CovarianceShape.Diagonal, or fewer columns (ProjectToPrincipalComponents, for example), or fewer clusters.";

    private readonly double[] _floors;
    private readonly CovarianceFactor[] _factors;
    private readonly double[] _logPeaks;
    private readonly bool _isPacked;
    private volatile FactorPack? _pack;

    protected EllipticalComponents(
        MixtureFamily family,
        ColumnScales scales,
        int count,
        CovarianceShape shape,
        double varianceFloor,
        int extraParameters
    )
        : base(family, scales, count, MomentLength(scales.Width, shape) + extraParameters)
    {
        Shape = shape;
        _floors = scales.VarianceFloors(varianceFloor);
        Moments = new Moments(Width, IsDiagonal);
        _factors = new CovarianceFactor[count];
        _logPeaks = new double[count];
        _isPacked = !IsDiagonal && FactorPack.Pays(count, Width);
        for (int k = 0; k < count; k++)
        {
            _factors[k] = IsDiagonal
                ? new DiagonalFactor(Width)
                : new FullFactor(Width, Math.Min(1, ColumnScales.DefaultVarianceFloor / varianceFloor));
            scales.Centres.CopyTo(Mean(k));
            for (int j = 0; j < Width; j++)
            {
                Covariance(k)[DiagonalIndex(j)] = scales.Spreads[j] * scales.Spreads[j];
            }
        }
    }

    public override int OwnParameters => Width + (Shape == CovarianceShape.Tied ? 0 : CovarianceParameters);

    public override int FreeParameters => base.FreeParameters + (Shape == CovarianceShape.Tied ? CovarianceParameters : 0);

    public override double LeastObservations =>
        Shape switch
        {
            CovarianceShape.Full => Width - Scales.ConstantColumns + 1,
            CovarianceShape.Tied => 1,
            _ => 2,
        };

    public override double MaximizeCost => base.MaximizeCost + (IsDiagonal ? 0 : (double)Count * Width * Width * Width);

    public CovarianceShape Shape { get; }

    public bool IsDiagonal => Shape is CovarianceShape.Diagonal or CovarianceShape.Spherical;

    protected Moments Moments { get; }

    protected override double DensityCost => IsDiagonal ? 3.0 * Width : Width * (Width + 8) * 0.7;

    private int CovarianceParameters =>
        Shape switch
        {
            CovarianceShape.Spherical => 1,
            CovarianceShape.Diagonal => Width,
            _ => Width * (Width + 1) / 2,
        };

    /// <summary>The numbers in a mean and covariance.</summary>
    public static long NumbersPerComponent(int width, CovarianceShape shape) =>
        width + (shape is CovarianceShape.Diagonal or CovarianceShape.Spherical ? width : (long)width * width);

    /// <summary>Whether the moments can be taken by <see cref="Kernel.NarrowScatter"/>.</summary>
    protected bool IsNarrow => Width <= Kernel.MostNarrowColumns && !IsDiagonal;

    public Span<double> Mean(int component) => ParametersOf(component)[..Width];

    /// <summary>[width, width], or [width] for the diagonal shapes, before any floor.</summary>
    public Span<double> Covariance(int component) => ParametersOf(component)[Width..Moments.Length];

    public CovarianceFactor Factor(int component) => _factors[component];

    /// <summary>Where a column's variance stands in <see cref="Covariance"/>.</summary>
    public int DiagonalIndex(int column) => IsDiagonal ? column : column * (Width + 1);

    /// <summary>The variance of each column, floors included.</summary>
    public double[] Variances(int component) => [.. Enumerable.Range(0, Width).Select(j => Variance(component, j))];

    /// <summary>The variance of one column, its floor included.</summary>
    protected double Variance(int component, int column) =>
        Math.Max(_floors[column], Covariance(component)[DiagonalIndex(column)]);

    /// <summary>The covariance as a square matrix, floors included.</summary>
    public double[,] CovarianceMatrix(int component)
    {
        if (IsDiagonal || _factors[component].FlooredColumns > 0)
        {
            return _factors[component].ToMatrix();
        }

        var matrix = new double[Width, Width];
        Buffer.BlockCopy(Covariance(component).ToArray(), 0, matrix, 0, matrix.Length * sizeof(double));
        return matrix;
    }

    // A sphere takes the columns' units as they are, so its start does too.
    public override int[] Divide(RowRange rows, StartKind kind, Random random) =>
        Starts.Divide(Points.From(rows, Scales, standardize: Shape != CovarianceShape.Spherical), Count, kind, random);

    public override bool IsPointMass(int component) =>
        _floors.Index().All(floor => Covariance(component)[DiagonalIndex(floor.Index)] < floor.Item);

    // Under the variance of a constant column, every new row would be an extreme outlier.
    public override void Reopen(int column, bool wasEmpty, Statistics history)
    {
        double variance = Scales.Spreads[column] * Scales.Spreads[column];
        for (int k = 0; k < Count; k++)
        {
            Covariance(k)[DiagonalIndex(column)] = Math.Max(variance, Covariance(k)[DiagonalIndex(column)]);
            if (wasEmpty)
            {
                Mean(k)[column] = history[k][column] = Scales.Centres[column];
                history[k][Width + DiagonalIndex(column)] = variance;
            }
        }
    }

    public override Collinearity[] FindCollinear(Statistics statistics) =>
        IsDiagonal || IsCollapsed.Contains(false) ? [] : Collinearity.Find(statistics, Scales, Width);

    public override bool IsCollapsedBeyond(int component, int collinearColumns) =>
        _factors[component].FlooredColumns > Scales.ConstantColumns + collinearColumns;

    /// <summary>The sets of Nguyen, Forbes and McLachlan (28), on standardised columns.</summary>
    public override bool IsWithin(int component, double locationBound, double scaleBound)
    {
        for (int j = 0; j < Width; j++)
        {
            if (!(Math.Abs(Mean(component)[j] - Scales.Centres[j]) <= locationBound * Scales.Unit(j)))
            {
                return false;
            }
        }

        return EigenvaluesExceed(component, 1, 1 / scaleBound) && EigenvaluesExceed(component, -1, -scaleBound);
    }

    protected override void Constrain(Statistics statistics)
    {
        if (Shape == CovarianceShape.Tied)
        {
            PoolCovariances();
        }

        for (int k = 0; Shape == CovarianceShape.Spherical && k < Count; k++)
        {
            PoolColumns(Covariance(k));
        }
    }

    protected override bool Prepare(int component)
    {
        _factors[component].Factorize(Covariance(component), _floors);
        _logPeaks[component] =
            LogWeights[component] - (Width * Constants.LogSqrt2Pi) - (0.5 * _factors[component].LogDeterminant);
        _pack = null;
        return _factors[component].FlooredColumns > Scales.ConstantColumns;
    }

    /// <summary>The log of weight x the normal density at its own mean.</summary>
    protected double LogPeak(int component) => _logPeaks[component];

    /// <summary>Writes one row's squared Mahalanobis distance from each component.</summary>
    protected void Distances(ReadOnlySpan<double> row, Span<double> distances)
    {
        // Training scores tiles, so the pack is made only when a single row comes. Threads that race make equal packs.
        if (_isPacked)
        {
            Kernel.Native.PackedDistances(row, _pack ??= Pack(), distances);
            return;
        }

        for (int k = 0; k < Count; k++)
        {
            distances[k] = _factors[k].Distance(row, Mean(k));
        }
    }

    /// <summary>Draws from the normal distribution with mean zero and the component's covariance.</summary>
    protected void SampleNoise(int component, Random random, Span<double> row)
    {
        foreach (ref double cell in row)
        {
            cell = Normal.Sample(random, 0, 1);
        }

        _factors[component].Colour(row);
    }

    private static int MomentLength(int width, CovarianceShape shape) => (int)NumbersPerComponent(width, shape);

    private FactorPack Pack() => new(Count, Width, (k, j) => Mean(k)[j], (k, i, j) => ((FullFactor)_factors[k])[i, j]);

    private void PoolCovariances()
    {
        Span<double> pooled = Covariance(0);
        double weight = Weights[0];
        for (int k = 1; k < Count; k++)
        {
            weight += Weights[k];
            ReadOnlySpan<double> own = Covariance(k);
            for (int i = 0; i < pooled.Length; i++)
            {
                pooled[i] += Weights[k] / weight * (own[i] - pooled[i]);
            }
        }

        for (int k = 1; k < Count; k++)
        {
            pooled.CopyTo(Covariance(k));
        }
    }

    // A constant column stays out of the sphere. In it, it would shrink the variance and so change memberships.
    private void PoolColumns(Span<double> variances)
    {
        double total = 0;
        for (int j = 0; j < Width; j++)
        {
            total += Scales.IsConstant(j) ? 0 : variances[j];
        }

        for (int j = 0; j < Width; j++)
        {
            variances[j] = Scales.IsConstant(j) ? variances[j] : total / (Width - Scales.ConstantColumns);
        }
    }

    /// <summary>Whether sign x (standardised covariance) - bound x I is positive definite, constant columns apart.</summary>
    private bool EigenvaluesExceed(int component, double sign, double bound)
    {
        int rows = IsDiagonal ? 1 : Width,
            padded = Kernel.Padded(Width);
        using var rented = new Rented<double>((rows + 1) * padded);
        Span<double> matrix = rented.Span[..^padded],
            tiny = rented.Span.Slice(rows * padded, Width);
        matrix.Clear();
        tiny.Fill(ColumnScales.LeastVariance);
        ReadOnlySpan<double> covariance = Covariance(component);
        bool exceeds = true;
        for (int i = 0; i < Width; i++)
        {
            for (int j = 0; j < Width && !IsDiagonal; j++)
            {
                matrix[(i * padded) + j] = sign * covariance[(i * Width) + j] / (Scales.Unit(i) * Scales.Unit(j));
            }

            double margin = Scales.IsConstant(i)
                ? 1
                : (sign * covariance[DiagonalIndex(i)] / (Scales.Unit(i) * Scales.Unit(i))) - bound;
            matrix[IsDiagonal ? i : (i * padded) + i] = margin;
            exceeds &= margin > 0;
        }

        return exceeds && (IsDiagonal || Kernel.Native.InverseCholesky(matrix, tiny) == 0);
    }
}
