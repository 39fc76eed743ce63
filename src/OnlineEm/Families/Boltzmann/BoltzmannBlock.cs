using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Formulas;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Boltzmann;

/// <summary>Fully visible Boltzmann machines. The parameters are the natural ones: the biases, then the interactions.</summary>
/// <remarks>The centre of each column is its low value, 0 or -1, in which sampled rows are written.</remarks>
internal sealed class BoltzmannBlock(ColumnScales scales, int count)
    : LinearBlock(scales, count, FeatureCount(scales.Width), FeatureCount(scales.Width)), IEmbedding, IConditional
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
        Decode(state, row);
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        (int[] states, double[] shares, _) = Completions(component, row);
        for (int j = 0; j < Width; j++)
        {
            double on = shares.Where((_, i) => (states[i] & (1 << j)) == 0).Sum(), low = Scales.Centres[j];
            laws[j] = double.IsNaN(row[j]) ? CellLaw.OfFlag(Math.Min(on, 1), low) : null;
        }
    }

    public bool TryWeigh(ReadOnlySpan<double> row, Span<double> weights)
    {
        if (row.ToArray().Any(cell => cell is not (-1 or 0 or 1 or double.NaN)))
        {
            return false;
        }

        for (int k = 0; k < Count; k++)
        {
            weights[k] *= Completions(k, row).Probability;
        }

        TensorPrimitives.Divide(weights, TensorPrimitives.Sum<double>(weights), weights);
        return true;
    }

    public bool TryDraw(int component, Span<double> row, Random random)
    {
        (int[] states, double[] shares, _) = Completions(component, row);
        double[] drawn = new double[Width];
        Decode(states[Draw.Index(shares, random.NextDouble())], drawn);
        for (int j = 0; j < Width; j++)
        {
            row[j] = double.IsNaN(row[j]) ? drawn[j] : row[j];
        }

        return true;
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

    protected override Formula ComputeFeatures(Formula cells)
    {
        Formula spins = (cells > 0).Then(1, -1);
        return Formula.Join(Width, j => j == 0 ? spins : spins.Columns(0, j) * spins.Columns(j, 1));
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

    // A state has a bit for each unit that is low.
    private void Decode(int state, Span<double> row)
    {
        for (int j = 0; j < Width; j++)
        {
            row[j] = (state & (1 << j)) == 0 ? 1 : Scales.Centres[j];
        }
    }

    /// <summary>The states that agree with a row's given cells, their shares, and the probability of them all.</summary>
    private (int[] States, double[] Shares, double Probability) Completions(int component, ReadOnlySpan<double> row)
    {
        int[] states = [0];
        for (int j = 0; j < Width; j++)
        {
            int[] low = Array.ConvertAll(states, state => state | (1 << j));
            states = double.IsNaN(row[j]) ? [.. states, .. low] : row[j] > 0 ? states : low;
        }

        (double[] cells, double[] features, double[] shares) =
            (new double[Width], new double[SumLength], new double[states.Length]);
        for (int i = 0; i < states.Length; i++)
        {
            Decode(states[i], cells);
            ComputeFeatures(cells, features);
            shares[i] = Math.Exp(Kernel.Native.Dot(features, ParametersOf(component)) - LogNormalizers[component]) + 1e-300;
        }

        double probability = TensorPrimitives.Sum<double>(shares);
        TensorPrimitives.Divide(shares, probability, shares);
        return (states, shares, probability);
    }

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
