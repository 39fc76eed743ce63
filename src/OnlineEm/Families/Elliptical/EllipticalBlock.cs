using System.Runtime.CompilerServices;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Algorithms;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Selection;
using OnlineEm.Training;

namespace OnlineEm.Families.Elliptical;

/// <summary>A block whose parameters begin with a location and a covariance.</summary>
internal abstract partial class EllipticalBlock
    : Block, ISharedParameters, IEmbedding, IPointMasses, IBounded, IVolume, IReopenable, IDiagnosable, ISinglePrecision,
        ITruncatable
{
    private readonly double[] _floors;
    private readonly CovarianceFactor[] _factors;
    private readonly double[] _halfLogDeterminants;
    private readonly bool _isPacked;
    private volatile FactorPack? _pack;
    private SingleFactors? _singles;

    protected EllipticalBlock(
        ColumnScales scales, int count, CovarianceStructure structure, double varianceFloor, int extraParameters)
        : base(scales, count, (int)structure.MomentLength(scales.Width) + extraParameters)
    {
        (Structure, IsDiagonal, Moments) = (structure, structure.IsDiagonal, new Moments(Width, structure.IsDiagonal));
        _floors = scales.VarianceFloors(varianceFloor);
        (_factors, _halfLogDeterminants) = (new CovarianceFactor[count], new double[count]);
        Varying = [.. Enumerable.Range(0, Width).Where(j => !scales.IsConstant(j))];
        WarmStart = new double[structure.WarmStartLength(count, Varying.Length)];
        _isPacked = !IsDiagonal && FactorPack.Pays(count, Width);
        for (int k = 0; k < count; k++)
        {
            _factors[k] = structure.NewFactor(Width, Math.Min(1, ColumnScales.DefaultVarianceFloor / varianceFloor));
            scales.Centres.CopyTo(Mean(k));
            for (int j = 0; j < Width; j++)
            {
                Covariance(k)[DiagonalIndex(j)] = scales.Spreads[j] * scales.Spreads[j];
            }
        }
    }

    public override (int Own, int Shared) FreeParameters =>
        (Width + Structure.FreeParameters(Width).Own, Structure.FreeParameters(Width).Shared);

    public override double MinimumObservations => Structure.MinimumObservations(VaryingColumns);

    public override (double Density, double MStep) Cost => IsDiagonal
        ? (3.0 * Width, (20.0 * Parameters.Length) + Structure.Cost(Count, Width))
        : (Width * (Width + 8) * 0.7,
            (20.0 * Parameters.Length) + ((double)Count * Width * Width * Width) + Structure.Cost(Count, Width));

    public CovarianceStructure Structure { get; }

    public bool IsDiagonal { get; }

    public int VaryingColumns => Width - Scales.ConstantColumns;

    /// <summary>The columns that are not constant, ascending.</summary>
    public int[] Varying { get; }

    /// <summary>Scratch that carries <see cref="CovarianceStructure.Remember"/> to the end of the same M-step.</summary>
    public double[] WarmStart { get; }

    protected Moments Moments { get; }

    /// <summary>Valid in a tile that <see cref="Tile.UsesSingles"/>.</summary>
    protected SingleFactors Singles => _singles!;

    /// <summary>Whether the moments can be taken by <see cref="TileKernel{T}.NarrowScatter"/>.</summary>
    protected bool IsNarrow => Width <= Kernel.MostNarrowColumns && !IsDiagonal;

    public Span<double> Mean(int component) => ParametersOf(component)[..Width];

    /// <summary>[width, width], or [width] for the diagonal shapes, before any floor.</summary>
    public Span<double> Covariance(int component) => ParametersOf(component)[Width..Moments.Length];

    public CovarianceFactor Factor(int component) => _factors[component];

    /// <summary>Where a column's variance stands in <see cref="Covariance"/>.</summary>
    public int DiagonalIndex(int column) => IsDiagonal ? column : column * (Width + 1);

    /// <summary>The least variance of a column.</summary>
    public double Floor(int column) => _floors[column];

    /// <summary>The variance of one column, its floor included.</summary>
    public double Variance(int component, int column) => Math.Max(_floors[column], Covariance(component)[DiagonalIndex(column)]);

    public double[] Variances(int component) => [.. Enumerable.Range(0, Width).Select(j => Variance(component, j))];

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

    public virtual void MaximizeShared(ReadOnlySpan<double> weights, BlockStatistics statistics)
    {
        // An empty column's variance equals its floor up to rounding. Zero makes it always count as floored, like a constant one.
        foreach (int column in Scales.EmptyColumns)
        {
            for (int k = 0; k < Count; k++)
            {
                Covariance(k)[DiagonalIndex(column)] = 0;
            }
        }

        Structure.Constrain(this, weights);
    }

    public void BeginMaximize()
    {
        if (WarmStart.Length > 0)
        {
            Structure.Remember(this, WarmStart);
        }
    }

    public override bool Prepare(int component)
    {
        _factors[component].Factorize(Covariance(component), _floors);
        (_halfLogDeterminants[component], _pack) = (0.5 * LogDeterminant(component), null);
        _singles?.IsStale = true;
        return _factors[component].FlooredColumns > Scales.ConstantColumns;
    }

    public bool PrepareSingles(Workers workers)
    {
        (_singles ??= new SingleFactors(this)).Refresh(workers);
        return _singles.Inaccurate <= Count / 2;
    }

    /// <summary>The sum of the variance inflation factors, which measures how ill-conditioned a covariance is.</summary>
    /// <param name="component">The component.</param>
    /// <param name="precisions">[width]: receives the diagonal of its precision matrix.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Inflation(int component, Span<double> precisions)
    {
        _factors[component].GetPrecisions(precisions);
        ReadOnlySpan<double> covariance = Covariance(component);
        double total = 0;
        for (int j = 0; j < Width; j++)
        {
            total += precisions[j] * covariance[DiagonalIndex(j)];
        }

        return total;
    }

    public double LogDeterminant(int component) => _factors[component].LogDeterminant;

    public Points Embed(RowRange rows, StartKind kind, Random random) =>
        Points.From(rows, Scales, standardize: !Structure.IsSpherical);

    public bool IsPointMass(int component) =>
        Enumerable.Range(0, Width).All(j => Covariance(component)[DiagonalIndex(j)] < _floors[j]);

    // A column that was constant has begun to vary. With its variance still at the floor, every new row would be an outlier.
    public void Reopen(int column, bool wasEmpty, BlockStatistics history)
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

    public IEnumerable<MixtureWarning> Diagnose(BlockStatistics statistics, RowRange sample, long rows) =>
        IsDiagonal || _factors.Any(factor => factor.FlooredColumns <= Scales.ConstantColumns)
            ? []
            : Collinearity.Find(statistics, Scales, Width, "which inflates every density");

    public bool ExplainsCollapse(int component, MixtureWarning[] warnings) =>
        warnings.Length > 0 && _factors[component].FlooredColumns <= Scales.ConstantColumns + warnings.Length;

    /// <summary>Tests the truncation sets of Nguyen, Forbes and McLachlan (28), on standardised columns.</summary>
    public bool IsWithin(int component, double locationBound, double scaleBound)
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

    /// <summary>The log of weight x the normal density at its own mean.</summary>
    protected double LogPeak(int component, ReadOnlySpan<double> logWeights) =>
        logWeights[component] - (Width * Constants.LogSqrt2Pi) - _halfLogDeterminants[component];

    /// <summary>Writes the squared Mahalanobis distances of a tile's rows from one component.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected void Distances(Tile tile, int component, Span<double> distances)
    {
        // The narrowest rows are in doubles for their moments anyway, and converting would cost more than it saves.
        tile.UsesSingles &= Width > Kernel.MostNarrowColumns;
        if (!(tile.UsesSingles && Singles.IsAccurate(component) && Singles.TryDistances(tile, component, distances)))
        {
            _factors[component].Distances(tile.Cells, Mean(component), distances);
        }
    }

    /// <summary>Adds the rows' first and second moments about a component's mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void AddMoments(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        Moments.Accumulate(tile, rows, Mean(component), sums, tile.UsesSingles && Singles.IsAccurate(component));

    /// <summary>Writes one row's squared Mahalanobis distance from each component.</summary>
    protected void Distances(ReadOnlySpan<double> row, Span<double> distances)
    {
        // Only single rows use the packed factors, so they are built lazily. The race is benign: all threads build the same.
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

    private FactorPack Pack() => new(Count, Width, (k, j) => Mean(k)[j], (k, i, j) => ((FullFactor)_factors[k])[i, j]);

    /// <summary>Whether sign x (standardised covariance) - bound x I is positive definite, constant columns apart.</summary>
    private bool EigenvaluesExceed(int component, double sign, double bound)
    {
        int rows = IsDiagonal ? 1 : Width, padded = Kernel.Padded(Width);
        using var rented = new Rented<double>((rows + 1) * padded);
        Span<double> matrix = rented.Span[..^padded], pivotFloors = rented.Span.Slice(rows * padded, Width);
        matrix.Clear();
        pivotFloors.Fill(ColumnScales.LeastVariance);
        ReadOnlySpan<double> covariance = Covariance(component);
        bool exceeds = true;
        for (int i = 0; i < Width; i++)
        {
            for (int j = 0; j < Width && !IsDiagonal; j++)
            {
                matrix[(i * padded) + j] = sign * covariance[(i * Width) + j] / (Scales.Unit(i) * Scales.Unit(j));
            }

            double variance = covariance[DiagonalIndex(i)] / (Scales.Unit(i) * Scales.Unit(i));
            double margin = Scales.IsConstant(i) ? 1 : (sign * variance) - bound;
            matrix[IsDiagonal ? i : (i * padded) + i] = margin;
            exceeds &= margin > 0;
        }

        return exceeds && (IsDiagonal || Kernel.Native.InverseCholesky(matrix, pivotFloors) == 0);
    }
}
