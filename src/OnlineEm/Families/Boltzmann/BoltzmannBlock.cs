using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Boltzmann;

/// <summary>Fully visible Boltzmann machines. The parameters are the natural ones: the biases, then the interactions.</summary>
/// <remarks>The centre of each column is its low value, 0 or -1, in which sampled rows are written.</remarks>
internal sealed class BoltzmannBlock(ColumnScales scales, int count)
    : LinearBlock(scales, count, FeatureCount(scales.Width), FeatureCount(scales.Width)), IEmbedding
{
    private readonly BoltzmannStates _states = new(scales.Width);
    private readonly double[]?[] _cumulative = new double[count][];

    public override (int Own, int Shared) FreeParameters => (SumLength, 0);

    public override double MinimumObservations => 1;

    public override (double Density, double MStep) Cost =>
        (4.0 * SumLength, 60.0 * Count * ((2.0 * Width * _states.Count) + Math.Pow(SumLength, 3)));

    public static int FeatureCount(int width) => width * (width + 1) / 2;

    /// <summary>Where the interaction of two units stands in the parameters, for i below j.</summary>
    public int PairIndex(int j, int i) => Width + (j * (j - 1) / 2) + i;

    public Points Embed(RowRange rows, StartKind kind, Random random) =>
        Points.From(rows, (value, _) => Spin(value), standardize: false, random);

    public override void Sample(int component, Random random, Span<double> row)
    {
        double[] cumulative = _cumulative[component] ??= Cumulate(component);
        int found = Array.BinarySearch(cumulative, random.NextDouble()),
            state = Math.Min(found < 0 ? ~found : found, cumulative.Length - 1);
        for (int j = 0; j < Width; j++)
        {
            row[j] = (state & (1 << j)) == 0 ? 1 : Scales.Centres[j];
        }
    }

    protected override double ComputeFeatures(ReadOnlySpan<double> row, Span<double> values)
    {
        for (int j = 0; j < Width; j++)
        {
            values[j] = Spin(row[j]);
            for (int i = 0; i < j; i++)
            {
                values[PairIndex(j, i)] = values[j] * values[i];
            }
        }

        return 0;
    }

    protected override void ComputeFeatures(Tile tile, Columns<double> values, Span<double> logBases)
    {
        for (int j = 0; j < Width; j++)
        {
            TensorPrimitives.Max(tile.Cells[j], 0, values[j]);
            Kernel.Native.Rescale(values[j], 2, -1);
            for (int i = 0; i < j; i++)
            {
                TensorPrimitives.Multiply(values[j], values[i], values[PairIndex(j, i)]);
            }
        }
    }

    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters) =>
        _states.Maximize(statistics, parameters);

    public override bool Prepare(int component)
    {
        using var probabilities = new Rented<double>(_states.Count);
        ParametersOf(component).CopyTo(Coefficients(component));
        LogNormalizers[component] = _states.GetProbabilities(ParametersOf(component), probabilities.Span);
        _cumulative[component] = null;
        return false;
    }

    private static double Spin(double value) => value > 0 ? 1 : -1;

    private double[] Cumulate(int component)
    {
        double[] cumulative = new double[_states.Count];
        _states.GetProbabilities(ParametersOf(component), cumulative);
        for (int state = 1; state < cumulative.Length; state++)
        {
            cumulative[state] += cumulative[state - 1];
        }

        return cumulative;
    }
}
