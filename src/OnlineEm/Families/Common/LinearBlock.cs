using System.Numerics.Tensors;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Common;

/// <summary>Components with the log-density log h(y) + φ · s(y) - ψ on dense rows: Cappé and Moulines (11).</summary>
/// <remarks>The features s(y) are computed once per row, and their means are the sufficient statistics.</remarks>
internal abstract class LinearBlock(ColumnScales scales, int count, int parameterLength, int features)
    : Block(scales, count, parameterLength), ITruncatable, IExportable
{
    private readonly double[] _coefficients = new double[count * features],
        _origin = new double[features];

    public override StatisticLayout Layout { get; } = new(features);

    public bool ScoresGaps => CompleteFeatures < features;

    /// <summary>The number of features of a complete row. The missing-cell indicators follow, and are skipped for it.</summary>
    protected virtual int CompleteFeatures => features;

    /// <summary>ψ of each component.</summary>
    protected double[] LogNormalizers { get; } = new double[count];

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        Columns<double> columns = tile.Derived(features + 1);
        for (int f = 0, used = Used(tile); f < used; f++)
        {
            sums[f] += Kernel.Native.Dot(rows.Masses, columns[f]);
        }
    }

    /// <summary>φ of a component, which <see cref="Block.Prepare"/> fills in.</summary>
    protected Span<double> Coefficients(int component) => _coefficients.AsSpan(component * features, features);

    /// <summary>Writes all the features of one row.</summary>
    /// <returns>log h(y).</returns>
    protected abstract double ComputeFeatures(ReadOnlySpan<double> row, Span<double> values);

    /// <summary>Writes the features of a tile's rows, and adds log h(y) to <paramref name="logBases"/>.</summary>
    protected abstract void ComputeFeatures(Tile tile, Columns<double> values, Span<double> logBases);

    /// <summary>All the features, as a formula. Only a custom family has a log h(y), and that has no formula.</summary>
    protected abstract Formula ComputeFeatures(Formula cells);

    public Formula Score(Formula cells, Formula logWeights) =>
        ComputeFeatures(cells).Times(Count, (f, k) => Coefficients(k)[f]) + (logWeights - LogNormalizers);

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var values = new Rented<double>(features);
        double logBase = ComputeFeatures(row.Values, values.Span);
        for (int k = 0; k < Count; k++)
        {
            scores[k] = Kernel.Native.Dot(Coefficients(k), values.Span) + logBase + (logWeights[k] - LogNormalizers[k]);
        }
    }

    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> columns = tile.Derived(features + 1), scores = tile.Scores;
        Span<double> logBases = columns[features];
        logBases.Clear();
        ComputeFeatures(tile, columns, logBases);
        foreach (int k in tile.Components)
        {
            Kernel.Native.Project(columns, _origin, Coefficients(k)[..Used(tile)], scores[k]);
            TensorPrimitives.Add(scores[k], logBases, scores[k]);
            Kernel.Native.Rescale(scores[k], 1, logWeights[k] - LogNormalizers[k]);
        }
    }

    private int Used(Tile tile) => tile.HasMissingCells ? features : CompleteFeatures;
}
