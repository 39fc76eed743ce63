using System.Numerics.Tensors;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Common;

/// <summary>
/// Components whose log-density is linear in features of a dense row: log h(y) + φ · s(y) - ψ, as in Cappé and Moulines (11).
/// The features are computed once per row, and their means are the statistics.
/// </summary>
internal abstract class LinearBlock(ColumnScales scales, int count, int parameterLength, int features) : Block(scales, count, parameterLength)
{
    private readonly double[] _coefficients = new double[count * features],
        _origin = new double[features];

    public override StatisticLayout Layout { get; } = new(features);

    /// <summary>The features that a row without missing cells can have. The others come last, and are then left alone.</summary>
    protected virtual int CompleteFeatures => features;

    /// <summary>ψ of each component.</summary>
    protected double[] LogNormalizers { get; } = new double[count];

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        Columns columns = tile.Derived(features + 1);
        for (int f = 0, used = Used(tile); f < used; f++)
        {
            sums[f] += Kernel.Native.Dot(rows.Masses, columns[f]);
        }
    }

    /// <summary>φ of a component, which <see cref="Block.Prepare"/> fills in.</summary>
    protected Span<double> Coefficients(int component) => _coefficients.AsSpan(component * features, features);

    /// <summary>Writes all the features of one row.</summary>
    /// <returns>log h(y).</returns>
    protected abstract double Describe(ReadOnlySpan<double> row, Span<double> values);

    /// <summary>Writes the features of a tile's rows, and adds log h(y) to <paramref name="logBases"/>.</summary>
    protected abstract void Describe(Tile tile, Columns values, Span<double> logBases);

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var values = new Rented<double>(features);
        double logBase = Describe(row.Values, values.Span);
        for (int k = 0; k < Count; k++)
        {
            scores[k] = Kernel.Native.Dot(Coefficients(k), values.Span) + logBase + (logWeights[k] - LogNormalizers[k]);
        }
    }

    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns columns = tile.Derived(features + 1),
            scores = tile.Scores;
        Span<double> logBases = columns[features];
        logBases.Clear();
        Describe(tile, columns, logBases);
        for (int k = 0; k < Count; k++)
        {
            Kernel.Native.Project(columns, _origin, Coefficients(k)[..Used(tile)], scores[k]);
            TensorPrimitives.Add(scores[k], logBases, scores[k]);
            Kernel.Native.Rescale(scores[k], 1, logWeights[k] - LogNormalizers[k]);
        }
    }

    private int Used(Tile tile) => tile.HasMissingCells ? features : CompleteFeatures;
}
