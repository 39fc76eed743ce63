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
internal abstract class CountBlock : Block, IEmbedding, IPartitioner, IDiagnosable
{
    // Wider rows are not made dense for a start.
    private const int MostDenseColumns = 256;

    // Terms of this size leave a rounding error of about 1e-7 in the linear form of a log-density.
    private const double LargeTerm = 1e8;

    // [columns, padded components], so that one cell's coefficients for all components are side by side.
    private readonly double[] _table;
    private readonly double[] _logNormalizers;
    private readonly int _padded;

    protected CountBlock(ColumnScales scales, int count, bool allowsMissing = true, int extraParameters = 0)
        : base(scales, count, scales.Width + extraParameters)
    {
        _padded = Kernel.Padded(count);
        _table = new double[Width * _padded];
        _logNormalizers = new double[count];
        Layout = new StatisticLayout(allowsMissing ? 2 * Width : Width);
        NonZeros = Math.Max(1, scales.Centres.Sum(mean => Math.Min(1, mean)));
        Array.Fill(Parameters, 0.5);
    }

    public override StatisticLayout Layout { get; }

    public override (int Own, int Shared) FreeParameters => (Width, 0);

    public override double MinimumObservations => 1;

    public override (double Density, double MStep) Cost => (100 + (20 * NonZeros), 100.0 * Parameters.Length);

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

    public virtual int[]? Divide(RowRange rows, StartKind kind, Random random) =>
        Width > MostDenseColumns ? Annealing.Divide(rows, Count, random) : null;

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

    /// <summary>The coefficient of a column's value in a component's log-density.</summary>
    protected double Coefficient(int component, int column) => _table[(column * _padded) + component];

    /// <summary>The log of the base measure, log h(y). Missing cells must add nothing.</summary>
    protected abstract double LogBase(ReadOnlySpan<double> values);

    /// <summary>Writes the exponentials of the natural parameters.</summary>
    protected abstract void GetExpNatural(ReadOnlySpan<double> parameters, Span<double> odds);

    /// <summary>Minus the log-probability that all the given columns are zero.</summary>
    protected abstract double LogNormalizer(ReadOnlySpan<double> parameters);

    /// <summary>The log-density of a dense row, in a form that avoids cancellation when the counts are huge.</summary>
    protected virtual double LogDensityOfLargeCounts(int component, ReadOnlySpan<double> row) => double.NaN;

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var products = new Rented<double>(_padded);
        Score(row, logWeights, products.Span, scores, stride: 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> scores = tile.Scores;
        RowRange rows = tile.Rows;
        Span<double> products = tile.Scratch(_padded);
        scores.Values.Clear();
        for (int i = 0; i < rows.Count; i++)
        {
            Score(rows[i], logWeights, products, scores.Values[i..], scores.Stride);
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
        using var odds = new Rented<double>(Width);
        GetExpNatural(ParametersOf(component)[..Width], odds.Span);
        Kernel.Native.Log(odds.Span);
        for (int j = 0; j < Width; j++)
        {
            _table[(j * _padded) + component] = odds.Span[j];
        }

        _logNormalizers[component] = LogNormalizer(ParametersOf(component)[..Width]);

        // The likelihood of discrete data is bounded, so no component can collapse.
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> products, Span<double> scores, int stride)
    {
        Kernel.Native.SparseProject(row.Values, row.IsDense ? [] : row.Indices, _table, products);
        if (double.IsNaN(products[0]))
        {
            ProjectIncomplete(row, products);
        }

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

    // A missing cell is marginalised out by cancelling its column's term in the log-normaliser.
    private void ProjectIncomplete(Row row, Span<double> products)
    {
        products.Clear();
        for (int cell = 0; cell < row.Values.Length; cell++)
        {
            (int j, double value) = (row.ColumnAt(cell), row.Values[cell]);
            for (int k = 0; k < Count; k++)
            {
                products[k] += double.IsNaN(value) ? LogNormalizer(ParametersOf(k).Slice(j, 1)) : value * Coefficient(k, j);
            }
        }
    }
}
