using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Gaussian;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm.Families.Regression;

/// <summary>Linear regressions with normal noise: Cappé and Moulines (31-34). The response is a row's last cell.</summary>
/// <remarks>
/// The parameters are the slopes, the level and the noise variance. The level is the prediction at the columns' centres, less the
/// response's centre: an intercept at zero would lose its digits on data far from there.
/// </remarks>
internal sealed class RegressionComponents : Components
{
    private readonly Moments _moments;
    private readonly double[] _floors;
    private readonly FullFactor _factor;

    public RegressionComponents(RegressionFamily family, ColumnScales scales, int count)
        : base(family, scales, count, scales.Width + 1)
    {
        _moments = new Moments(Width, diagonal: false);
        _floors = scales.VarianceFloors(ColumnScales.DefaultVarianceFloor);
        _factor = new FullFactor(Width);
        for (int k = 0; k < count; k++)
        {
            ParametersOf(k)[^1] = scales.Unit(Features) * scales.Unit(Features);
        }
    }

    public int Features => Width - 1;

    public override StatisticLayout Layout => _moments;

    public override int SumLength => _moments.SumLength;

    public override int OwnParameters => Width + 1;

    public override double LeastObservations => Width + 1;

    public override double MaximizeCost => base.MaximizeCost + ((double)Count * Width * Width * Width);

    public override bool ImpliesScales => false;

    protected override double DensityCost => Width * (Width + 8) * 0.4;

    public Span<double> Slopes(int component) => ParametersOf(component)[..Features];

    public ref double Level(int component) => ref ParametersOf(component)[^2];

    public double Variance(int component) => Math.Max(ParametersOf(component)[^1], _floors[^1]);

    /// <summary>A component's mean response, less the response's centre.</summary>
    public double PredictCentred(int component, ReadOnlySpan<double> features)
    {
        ReadOnlySpan<double> slopes = Slopes(component);
        double prediction = Level(component);
        for (int j = 0; j < slopes.Length; j++)
        {
            prediction += slopes[j] * (features[j] - Scales.Centres[j]);
        }

        return prediction;
    }

    public override void Adopt(Components other)
    {
        base.Adopt(other);
        for (int k = 0; k < Count; k++)
        {
            Level(k) =
                ((RegressionComponents)other).PredictCentred(k, Scales.Centres) + (other.Scales.Centres[^1] - Scales.Centres[^1]);
        }
    }

    /// <summary>Lines that cross are not groups in space, so most starts fit each line to a few rows drawn at random.</summary>
    public override int[] Divide(RowRange rows, StartKind kind, Random random)
    {
        if (kind == StartKind.WhitenedKMeans || random.Next(4) == 0)
        {
            return base.Divide(rows, kind, random);
        }

        int[] labels = [.. Enumerable.Range(0, rows.Count).Select(i => i < 2 * LeastObservations * Count ? i % Count : -1)];
        random.Shuffle(labels);
        return labels;
    }

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        _moments.Accumulate(tile, rows, Scales.Centres, sums);

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        _moments.Summarize(sums, Scales.Centres, mass, statistics);

    /// <summary>
    /// The model says nothing of the features, so each is drawn from a normal with its column's centre and spread.
    /// </summary>
    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Features; j++)
        {
            row[j] = Normal.Sample(random, Scales.Centres[j], Scales.Spreads[j]);
        }

        row[^1] = Scales.Centres[^1] + Normal.Sample(random, PredictCentred(component, row), Math.Sqrt(Variance(component)));
    }

    public override Collinearity[] FindCollinear(Statistics statistics) => Collinearity.Find(statistics, Scales, Features);

    protected override void ScoreRow(Row row, Span<double> scores)
    {
        for (int k = 0; k < Count; k++)
        {
            double residual = row.Values[^1] - Scales.Centres[^1] - PredictCentred(k, row.Values);
            scores[k] = LogPeak(k) - (0.5 * residual * residual / Variance(k));
        }
    }

    protected override void Score(Tile tile)
    {
        Columns cells = tile.Cells,
            scores = tile.Scores;
        Span<double> coefficients = tile.Scratch(Width);
        coefficients[^1] = -1;
        for (int k = 0; k < Count; k++)
        {
            Span<double> residuals = scores[k];
            Slopes(k).CopyTo(coefficients);
            Kernel.Native.Project(cells, Scales.Centres, coefficients, residuals);
            Kernel.Native.Rescale(residuals, 1, Level(k));
            TensorPrimitives.Multiply(residuals, residuals, residuals);
            Kernel.Native.Rescale(residuals, -0.5 / Variance(k), LogPeak(k));
        }
    }

    // Cappé and Moulines (34). The last row of the joint covariance's inverse Cholesky factor is (-β, 1) / σ. A feature that the
    // earlier ones determine falls to its floor there, and so gets the slope 0.
    protected override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        _factor.Factorize(statistics[Width..], _floors);
        double inverseDeviation = _factor[Features, Features],
            level = statistics[Features] - Scales.Centres[Features];
        for (int j = 0; j < Features; j++)
        {
            parameters[j] = -_factor[Features, j] / inverseDeviation;
            level -= parameters[j] * (statistics[j] - Scales.Centres[j]);
        }

        (parameters[^2], parameters[^1]) = (level, 1 / (inverseDeviation * inverseDeviation));
    }

    protected override bool Prepare(int component) => Variance(component) < 1.001 * _floors[^1];

    private double LogPeak(int component) => LogWeights[component] - Constants.LogSqrt2Pi - (0.5 * Math.Log(Variance(component)));
}
