using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Common;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Families.Counts;

/// <summary>Components whose log-density is linear in the cells, so a row costs non-zeros x components at any width.</summary>
/// <remarks>The statistics are each column's mean and, if cells may be missing, each column's missing share.</remarks>
internal abstract partial class CountBlock : Block, IEmbedding, IPartitioner, IDiagnosable, IInterleaved
{
    // Wider rows are not made dense for a start.
    private const int MostDenseColumns = 256;

    // Terms of this size leave a rounding error of about 1e-7 in the linear form of a log-density.
    private const double LargeTerm = 1e8;

    // For rows from a GapMarker. A missing cell is marginalised out by cancelling its term in the log-normaliser.
    private readonly CoefficientTable _withGaps;
    private readonly double[] _logNormalizers;
    private readonly int _padded;

    protected CountBlock(ColumnScales scales, int count, bool allowsMissing = true, int extraParameters = 0)
        : base(scales, count, scales.Width + extraParameters)
    {
        Coefficients = new CoefficientTable(Width, count, GetCoefficients);
        _withGaps = new CoefficientTable(2 * Width, count, GetCoefficients);
        (_logNormalizers, _padded) = (new double[count], Coefficients.Padded);
        Layout = new StatisticLayout(allowsMissing ? 2 * Width : Width);
        NonZeros = Math.Max(1, scales.Centres.Sum(mean => Math.Min(1, mean)));
        Array.Fill(Parameters, 0.5);
    }

    public override StatisticLayout Layout { get; }

    public override (int Own, int Shared) FreeParameters => (Width, 0);

    public override double MinimumObservations => 1;

    public override (double Density, double MStep) Cost => (50 + (7 * NonZeros), 100.0 * Parameters.Length);

    /// <summary>Whether the starts are by <see cref="Annealing"/>.</summary>
    public virtual bool IsReliable => Width > MostDenseColumns;

    /// <summary>The coefficient of each column's value in each component's log-density.</summary>
    protected CoefficientTable Coefficients { get; }

    /// <summary>The rough number of cells in a row that are not zero.</summary>
    private double NonZeros { get; }

    private int[] AllColumns => field ??= [.. Enumerable.Range(0, Width)];

    /// <summary>Scales centred on the columns' means, which cost only the non-zeros. Medians would cost every cell.</summary>
    public static ColumnScales MeasureMeans(RowRange sample)
    {
        double[] means = new double[sample.Width];
        double total = TensorPrimitives.Sum(sample.Block.Weights);
        for (int i = 0; i < sample.Count; i++)
        {
            Row row = sample[i];
            for (int cell = 0; cell < row.Values.Length; cell++)
            {
                means[row.ColumnAt(cell)] += double.IsNaN(row.Values[cell]) ? 0 : row.Values[cell] * sample.WeightAt(i) / total;
            }
        }

        return ColumnScales.About(means);
    }

    /// <summary>Builds a model whose parameters are the given vectors, which must have been checked.</summary>
    public static MixtureState FromKnown(
        MixtureFamily family, IReadOnlyList<double> weights, IReadOnlyList<double[]> parameters, int width) =>
        KnownParameters.Create(family, ColumnScales.About(parameters[0][..width]), weights, parameters.SelectMany(own => own));

    public int[]? Divide(RowRange rows, StartKind kind, Random random) =>
        IsReliable ? Annealing.Divide(rows, Count, random) : null;

    // The square root is the variance-stabilising transform of Poisson counts.
    public Points Embed(RowRange rows, StartKind kind, Random random) =>
        Points.From(rows, (value, _) => Math.Sqrt(value), standardize: false, random);

    // The scales are only means, so they do not show an empty column.
    public IEnumerable<MixtureWarning> Diagnose(BlockStatistics statistics, RowRange sample, long rows) =>
        Layout.Length > Width && statistics.Pooled()[Width..].ToArray() is var missingShares
            ? Diagnostics.OfEmptyColumns([.. Enumerable.Range(0, Width).Where(j => missingShares[j] > 1 - 1e-12)])
            : [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        RowRange all = tile.Rows;
        foreach (int i in rows.Rows)
        {
            Row row = all[i];
            ReadOnlySpan<double> values = row.Values;
            ReadOnlySpan<int> columns = row.IsDense ? AllColumns : row.Indices;
            double mass = rows.Masses[i];
            for (int cell = 0; cell < values.Length; cell++)
            {
                if (double.IsNaN(values[cell]))
                {
                    sums[Width + columns[cell]] += mass;
                }
                else
                {
                    sums[columns[cell]] += mass * values[cell];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Accumulate(Tile tile, Span<double> sums, Span<double> masses)
    {
        // [rows, components].
        Span<double> shares = tile.Scratch(tile.Count * Count);
        shares.Clear();
        foreach (int k in tile.Components)
        {
            ClaimedRows claimed = tile.Claim(k);
            masses[k] += claimed.Mass;
            foreach (int i in claimed.Rows)
            {
                shares[(i * Count) + k] = claimed.Masses[i];
            }
        }

        RowRange rows = tile.Rows;
        using var marker = new GapMarker(tile.HasMissingCells ? Width : 0);
        for (int i = 0; i < rows.Count; i++)
        {
            Kernel.Prefetch(sums, Count, rows[Math.Min(i + 2, rows.Count - 1)].Indices);
            Row row = tile.HasMissingCells ? marker.Mark(rows[i]) : rows[i];
            Kernel.Native.SparseScatter(row.Values, row.IsDense ? AllColumns : row.Indices, shares.Slice(i * Count, Count), sums);
        }
    }

    /// <summary>The log of the base measure, log h(y). Missing cells must add nothing.</summary>
    protected abstract double LogBase(ReadOnlySpan<double> values);

    /// <summary>Writes the exponentials of the natural parameters.</summary>
    protected abstract void GetExpNatural(ReadOnlySpan<double> parameters, Span<double> odds);

    /// <summary>Writes, for each of the given columns, minus the log-probability that it is zero.</summary>
    protected abstract void GetLogNormalizers(ReadOnlySpan<double> parameters, Span<double> terms);

    /// <summary>The log-density of a dense row, in a form that avoids cancellation when the counts are huge.</summary>
    protected virtual double LogDensityOfLargeCounts(int component, ReadOnlySpan<double> row) => double.NaN;

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var products = new Rented<double>(_padded);
        if (!TryProject(row, products.Span))
        {
            using var marker = new GapMarker(Width);
            _withGaps.Project(marker.Mark(row), products.Span);
        }

        Complete(row, logWeights, products.Span, scores, stride: 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> scores = tile.Scores;
        RowRange rows = tile.Rows;
        Span<double> products = tile.Scratch(_padded);
        scores.Values.Clear();
        int i = 0;
        for (; i < rows.Count && TryProject(rows[i], products); i++)
        {
            Coefficients.Prefetch(rows[Math.Min(i + 2, rows.Count - 1)]);
            Complete(rows[i], logWeights, products, scores.Values[i..], scores.Stride);
        }

        // After one row with a missing cell, others are likely.
        tile.HasMissingCells = i < rows.Count;
        using var marker = new GapMarker(tile.HasMissingCells ? Width : 0);
        for (; i < rows.Count; i++)
        {
            _withGaps.Project(marker.Mark(rows[i]), products);
            Complete(rows[i], logWeights, products, scores.Values[i..], scores.Stride);
        }
    }

    /// <summary>Each column's mean over the rows in which it is present. A column never seen keeps its parameter.</summary>
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        for (int j = 0; j < Width; j++)
        {
            double observed = 1 - statistics[Width + j];
            parameters[j] = observed > 1e-9 ? Bound(statistics[j] / observed) : parameters[j];
        }
    }

    /// <summary>Keeps a mean where every value in the support has some probability.</summary>
    protected virtual double Bound(double mean) => Math.Max(mean, 1e-10);

    public override bool Prepare(int component)
    {
        Coefficients.Invalidate();
        _withGaps.Invalidate();

        // Columns that may not be missing are not independent, and have no terms of their own.
        if (Layout.Length > Width)
        {
            using var terms = new Rented<double>(Width);
            GetLogNormalizers(ParametersOf(component)[..Width], terms.Span);
            _logNormalizers[component] = TensorPrimitives.Sum<double>(terms.Span);
        }

        // The likelihood of discrete data is bounded, so no component can collapse.
        return false;
    }

    private void GetCoefficients(int component, int first, Span<double> coefficients)
    {
        int ofValues = Math.Clamp(Width - first, 0, coefficients.Length);
        Span<double> values = coefficients[..ofValues], gaps = coefficients[ofValues..];
        GetExpNatural(ParametersOf(component).Slice(Math.Min(first, Width), values.Length), values);
        Kernel.Native.Log(values);
        GetLogNormalizers(ParametersOf(component).Slice(Math.Max(first - Width, 0), gaps.Length), gaps);
    }

    /// <returns>False if the row has a missing cell.</returns>
    private bool TryProject(Row row, Span<double> products)
    {
        Coefficients.Project(row, products);
        return !double.IsNaN(products[0]);
    }

    /// <summary>Turns a row's products with the coefficients into its scores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Complete(Row row, ReadOnlySpan<double> logWeights, Span<double> products, Span<double> scores, int stride)
    {
        double logBase = LogBase(row.Values);
        for (int k = 0; k < Count; k++)
        {
            scores[k * stride] = products[k] - _logNormalizers[k] + logBase + logWeights[k];
        }

        if (Math.Abs(logBase) > LargeTerm)
        {
            using var dense = new Rented<double>(Width);
            row.CopyTo(dense.Span);
            for (int k = 0; k < Count; k++)
            {
                scores[k * stride] = LogDensityOfLargeCounts(k, dense.Span) + logWeights[k];
            }
        }
    }
}
