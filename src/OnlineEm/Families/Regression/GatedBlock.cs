using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Families.Elliptical;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Regression;

/// <summary>
/// A mixture of experts (Jacobs et al., 1991): regressions whose weights are a softmax of linear functions of x.
/// </summary>
/// <remarks>
/// A softmax has no sufficient statistics, so each row adds those of a quadratic approximation about the present gate, as in
/// iteratively reweighted least squares. They merge as any others do, and the M-step is one Newton step. The model's own weights
/// are only the components' mean shares.
/// </remarks>
internal sealed class GatedBlock : RegressionBlock, IPrior
{
    // The precision of a normal prior on the standardised coefficients. It keeps the gate finite if a feature parts the clusters.
    private const double RidgePerObservation = 1e-3;

    // No row asks for a larger change in a log-odds than this, which keeps a Newton step from overshooting (as in LogitBoost).
    private const double LargestStep = 4;

    private const int MostDraws = 1000;

    private readonly double[] _zeros;

    public GatedBlock(ColumnScales scales, int count)
        : base(scales, count, extraParameters: scales.Width) =>
        (Layout, _zeros) = (new GatedLayout(Moments, Width), new double[count]);

    /// <summary>The regression's moments, the gate's curvature, [width, width], and the right side of its equations.</summary>
    public override StatisticLayout Layout { get; }

    /// <summary>The regression's moments, the rows' moments by their curvature, the gradient, and the total curvature.</summary>
    public override int SumLength => (2 * Moments.SumLength) + Kernel.Padded(Width + 1);

    // The gate takes the place of the weights, and adding one function to all its log-odds changes nothing.
    public override (int Own, int Shared) FreeParameters => (base.FreeParameters.Own + Width, -Width - (Count - 1));

    public override (double Density, double MStep) Cost => ((2 * base.Cost.Density) + 60, 2 * base.Cost.MStep);

    public override int InformationSize => 0;

    private double Ridge => RidgePerObservation * Scales.DetailsOf(0).FirstOrDefault(1);

    /// <summary>The scales with the weight of one observation, so that small weights do not strengthen the prior.</summary>
    public static ColumnScales AddObservationMass(ColumnScales scales, RowRange rows)
    {
        double mass = Math.Min(1, Enumerable.Range(0, rows.Count).Select(rows.WeightAt).Average());
        return scales with { Details = [.. Enumerable.Repeat<double[]>([mass], scales.Width)] };
    }

    /// <summary>A component's slopes and level, in centred coordinates.</summary>
    public Span<double> Gate(int component) => ParametersOf(component)[(Width + 1)..];

    public double LogPrior() =>
        Enumerable.Range(0, Count).Sum(k => Enumerable.Range(0, Width).Sum(j => Math.Pow(Gate(k)[j] * Unit(j), 2)))
        * -0.5 * Ridge;

    /// <summary>A component's log-odds, before the softmax.</summary>
    public double LogOdds(int component, ReadOnlySpan<double> features)
    {
        ReadOnlySpan<double> gate = Gate(component);
        double odds = gate[Features];
        for (int j = 0; j < Features; j++)
        {
            odds += gate[j] * (features[j] - Scales.Centres[j]);
        }

        return odds;
    }

    /// <summary>Writes the log of each component's weight at the given features.</summary>
    public void LogWeights(ReadOnlySpan<double> features, Span<double> logWeights)
    {
        double total = double.NegativeInfinity;
        for (int k = 0; k < Count; k++)
        {
            total = NoiseDensity.LogSum(total, logWeights[k] = LogOdds(k, features));
        }

        TensorPrimitives.Subtract(logWeights, total, logWeights);
    }

    public override Formula LogWeights(Formula features, Formula logWeights)
    {
        Formula logOdds = Centred(features).Times(Count, (j, k) => Gate(k)[j]) + Formula.Constant(Count, k => Gate(k)[Features]);
        return logOdds - logOdds.LogSumExp();
    }

    public override bool TryWeigh(ReadOnlySpan<double> row, Span<double> weights)
    {
        LogWeights(row, weights);
        TensorPrimitives.Exp(weights, weights);
        return base.TryWeigh(row, weights);
    }

    public override void Recentre(Block source)
    {
        base.Recentre(source);
        for (int k = 0; k < Count; k++)
        {
            Gate(k)[Features] = ((GatedBlock)source).LogOdds(k, Scales.Centres);
        }
    }

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var gated = new Rented<double>(Count);
        LogWeights(row.Values, gated.Span);
        base.Score(row, gated.Span, scores);
    }

    /// <remarks>It leaves the gate's weights in <see cref="Tile.Derived"/>.</remarks>
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        base.Score(tile, _zeros);
        Columns<double> gates = tile.Derived(Count), scores = tile.Scores;
        Span<double> slopes = tile.Scratch(Width), totals = tile.Copies(tile.Length);
        slopes[Features] = 0;
        for (int k = 0; k < Count; k++)
        {
            Gate(k)[..Features].CopyTo(slopes);
            Kernel.Native.Project(tile.Cells, Scales.Centres, slopes, gates[k]);
            Kernel.Native.Rescale(gates[k], 1, Gate(k)[Features]);
            TensorPrimitives.Add(scores[k], gates[k], scores[k]);
        }

        TileKernel<double>.Native.Posteriors(gates, tile.AllComponents, totals);
        foreach (int k in tile.Components)
        {
            TensorPrimitives.Subtract(scores[k], totals, scores[k]);
        }
    }

    public override double Accumulate(int component, Tile tile, Span<double> sums)
    {
        // Statistics are kept per unit of mass, and the gate must also learn from rows that the component has no chance of.
        ref double first = ref tile.Posteriors[component][0];
        first = Math.Max(first, 2 * Tile.NegligiblePosterior);
        double mass = base.Accumulate(component, tile, sums[..Moments.SumLength]);
        Span<double> work = tile.Copies(3 * tile.Length), gradient = sums[(2 * Moments.SumLength)..];
        Span<double> curvatures = work[..tile.Length], errors = work.Slice(tile.Length, tile.Length);
        Span<double> centred = work[^tile.Length..];
        ReadOnlySpan<double> gates = tile.Derived(Count)[component], posteriors = tile.Posteriors[component];
        for (int i = 0; i < errors.Length; i++)
        {
            // Twice the Hessian's diagonal bounds the whole of it, so the components can take their steps apart.
            double error = posteriors[i] - gates[i];
            curvatures[i] = Math.Max(2 * gates[i] * (1 - gates[i]), Math.Abs(error) / LargestStep);
            errors[i] = curvatures[i] > Tile.NegligiblePosterior && i < tile.Count ? error * tile.Weights[i] : 0;
        }

        for (int j = 0; j < Features; j++)
        {
            TensorPrimitives.Subtract(tile.Cells[j], Scales.Centres[j], centred);
            gradient[j] += Kernel.Native.Dot(errors, centred);
        }

        gradient[Features] += Kernel.Native.Sum(errors);
        if (tile.Claim(curvatures) is { Count: > 0 } claimed)
        {
            Moments.Accumulate(tile, claimed, Scales.Centres, sums.Slice(Moments.SumLength, Moments.SumLength));
            gradient[Width] += claimed.Mass;
        }

        return mass;
    }

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics)
    {
        base.Summarize(component, sums, mass, statistics);
        ReadOnlySpan<double> moments = sums[Moments.SumLength..], gradient = sums[(2 * Moments.SumLength)..];
        Span<double> curvature = statistics.Slice(Moments.Length, Width * Width), right = statistics[^Width..];
        for (int i = 0; i < Width; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double sum = j == Features ? gradient[Width] : moments[i == Features ? j : Moments.SumOf(i, j)];
                curvature[(i * Width) + j] = curvature[(j * Width) + i] = sum / mass;
            }
        }

        for (int i = 0; i < Width; i++)
        {
            right[i] = Kernel.Native.Dot(curvature.Slice(i * Width, Width), Gate(component)) + (gradient[i] / mass);
        }
    }

    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        base.Maximize(statistics, mass, parameters);
        using var rented = new Rented<double>(Width * Width);
        Span<double> matrix = rented.Span;
        statistics.Slice(Moments.Length, matrix.Length).CopyTo(matrix);
        for (int j = 0; j < Width; j++)
        {
            // The second term keeps the equations regular where features are collinear.
            ref double diagonal = ref matrix[j * (Width + 1)];
            diagonal += (Ridge * Unit(j) * Unit(j) / mass) + (1e-12 * diagonal);
        }

        PositiveDefinite.Invert(matrix, Width);
        for (int j = 0; j < Width; j++)
        {
            double coefficient = Kernel.Native.Dot(matrix.Slice(j * Width, Width), statistics[^Width..]);
            parameters[Width + 1 + j] = double.IsFinite(coefficient) ? coefficient : 0;
        }
    }

    /// <summary>Keeps a row with the probability that the gate gives its component.</summary>
    public override void Sample(int component, Random random, Span<double> row)
    {
        using var logWeights = new Rented<double>(Count);
        int draws = 0;
        do
        {
            base.Sample(component, random, row);
            LogWeights(row, logWeights.Span);
        }
        while (++draws < MostDraws && Math.Log(random.NextDouble()) > logWeights.Span[component]);
    }

    private double Unit(int coefficient) => coefficient == Features ? 1 : Scales.Unit(coefficient);

    private sealed class GatedLayout(Moments moments, int width) : StatisticLayout(moments.Length + (width * (width + 1)))
    {
        public override void Blend(Span<double> target, ReadOnlySpan<double> other, double share)
        {
            moments.Blend(target, other, share);
            Interpolate(target[moments.Length..], other[moments.Length..], share);
        }
    }
}
