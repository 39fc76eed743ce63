using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OnlineEm.Families.Elliptical;
using OnlineEm.Formulas;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Families.Regression;

/// <summary>Linear regressions with normal noise: Cappé and Moulines (31-34). The response is a row's last cell.</summary>
/// <remarks>
/// The parameters are the slopes, the level and the noise variance. The level is the intercept in centred coordinates: an
/// intercept at the origin would lose precision on data far from it.
/// </remarks>
internal class RegressionBlock
    : Block, ICentred, IPartitioner, IInformative, IDiagnosable, ITruncatable, IConditional, IExportable
{
    private readonly double[] _floors;
    private readonly FullFactor _factor;

    public RegressionBlock(ColumnScales scales, int count, int extraParameters = 0)
        : base(scales, count, scales.Width + 1 + extraParameters)
    {
        (Moments, _factor) = (new Moments(Width, diagonal: false), new FullFactor(Width));
        _floors = scales.VarianceFloors(ColumnScales.DefaultVarianceFloor);
        for (int k = 0; k < count; k++)
        {
            ParametersOf(k)[Width] = scales.Unit(Features) * scales.Unit(Features);
        }
    }

    public int Features => Width - 1;

    public override StatisticLayout Layout => Moments;

    public override int SumLength => Moments.SumLength;

    public override (int Own, int Shared) FreeParameters => (Width + 1, 0);

    public override double MinimumObservations => Width + 1;

    public override (double Density, double MStep) Cost =>
        (Width * (Width + 8) * 0.4, (20.0 * Parameters.Length) + ((double)Count * Width * Width * Width));

    public virtual int InformationSize => RegressionInformation.SizeOf(this);

    public bool ScoresGaps => false;

    protected Moments Moments { get; }

    public Span<double> Slopes(int component) => ParametersOf(component)[..Features];

    public ref double Level(int component) => ref ParametersOf(component)[Features];

    public double Variance(int component) => Math.Max(ParametersOf(component)[Width], _floors[^1]);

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

    /// <summary>[components]: the mean responses, less the response's centre.</summary>
    public Formula PredictCentred(Formula features) =>
        Centred(features).Times(Count, (j, k) => Slopes(k)[j]) + Formula.Constant(Count, k => Level(k));

    /// <summary>[components]: the log of each one's weight at the given features. Only a gate changes the model's own.</summary>
    public virtual Formula LogWeights(Formula features, Formula logWeights) => logWeights;

    public virtual void Recentre(Block source)
    {
        var old = (RegressionBlock)source;
        for (int k = 0; k < Count; k++)
        {
            Level(k) = old.PredictCentred(k, Scales.Centres) + (old.Scales.Centres[^1] - Scales.Centres[^1]);
        }
    }

    /// <summary>k-means cannot separate lines that cross, so most starts fit each line to a small random subset.</summary>
    public int[]? Divide(RowRange rows, StartKind kind, Random random)
    {
        if (kind == StartKind.WhitenedKMeans || random.Next(4) == 0)
        {
            return null;
        }

        int[] labels = [.. Enumerable.Range(0, rows.Count).Select(i => i < 2 * MinimumObservations * Count ? i % Count : -1)];
        random.Shuffle(labels);
        return labels;
    }

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        Moments.Accumulate(tile, rows, Scales.Centres, sums);

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        Moments.Summarize(sums, Scales.Centres, mass, statistics);

    /// <summary>The features are not modelled, so each is drawn from a normal with its column's centre and spread.</summary>
    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Features; j++)
        {
            row[j] = Normal.Sample(random, Scales.Centres[j], Scales.Spreads[j]);
        }

        row[^1] = Scales.Centres[^1] + Normal.Sample(random, PredictCentred(component, row), Math.Sqrt(Variance(component)));
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws) => laws[^1] =
        double.IsNaN(row[^1]) ? CellLaw.OfNormal(Scales.Centres[^1] + PredictCentred(component, row), Variance(component)) : null;

    /// <summary>The features are not modelled, so only the response can be missing.</summary>
    public virtual bool TryWeigh(ReadOnlySpan<double> row, Span<double> weights) =>
        double.IsNaN(row[^1]) && (Features == 0 || TensorPrimitives.IsFiniteAll(row[..^1]));

    public double[] InformationUnits() =>
        [.. Enumerable.Range(0, Count).SelectMany(k => (double[])[.. Enumerable.Repeat(Math.Sqrt(Variance(k)), Width), 1, 1])];

    public double[] MeasureInformation(MixtureModel model, RowRange rows, double totalWeight, double share) =>
        InformationSize > 0 && model.Roles.Length == 0 ? RegressionInformation.Measure(model, rows, totalWeight, share) : [];

    public IEnumerable<MixtureWarning> Diagnose(BlockStatistics statistics, RowRange sample, long rows) =>
        Collinearity.Find(statistics, Scales, Features, "so it gets the slope 0");

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        for (int k = 0; k < Count; k++)
        {
            double residual = row.Values[^1] - Scales.Centres[^1] - PredictCentred(k, row.Values);
            scores[k] = LogPeak(k, logWeights) - (0.5 * residual * residual / Variance(k));
        }
    }

    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> cells = tile.Cells, scores = tile.Scores;
        Span<double> coefficients = tile.Scratch(Width);
        coefficients[^1] = -1;
        foreach (int k in tile.Components)
        {
            Span<double> residuals = scores[k];
            Slopes(k).CopyTo(coefficients);
            Kernel.Native.Project(cells, Scales.Centres, coefficients, residuals);
            Kernel.Native.Rescale(residuals, 1, Level(k));
            TensorPrimitives.Multiply(residuals, residuals, residuals);
            Kernel.Native.Rescale(residuals, -0.5 / Variance(k), LogPeak(k, logWeights));
        }
    }

    public Formula Score(Formula cells, Formula logWeights)
    {
        double[] unweighted = new double[Count];
        Formula features = cells.Columns(0, Features);
        Formula residuals = cells.Columns(Features, 1) - Scales.Centres[^1] - PredictCentred(features);
        return LogWeights(features, logWeights) + Formula.Constant(Count, k => LogPeak(k, unweighted))
            - (0.5 * residuals.Square() / Formula.Constant(Count, Variance));
    }

    // Cappé and Moulines (34). The last row of the joint covariance's inverse Cholesky factor is (-β, 1) / σ. A feature that is
    // collinear with earlier ones has its pivot floored there, and so gets the slope 0.
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        _factor.Factorize(statistics[Width..Moments.Length], _floors);
        double inverseDeviation = _factor[Features, Features], level = statistics[Features] - Scales.Centres[Features];
        for (int j = 0; j < Features; j++)
        {
            parameters[j] = -_factor[Features, j] / inverseDeviation;
            level -= parameters[j] * (statistics[j] - Scales.Centres[j]);
        }

        (parameters[Features], parameters[Width]) = (level, 1 / (inverseDeviation * inverseDeviation));
    }

    public override bool Prepare(int component) => Variance(component) < 1.001 * _floors[^1];

    protected Formula Centred(Formula features) => features - Scales.Centres[..Features];

    private double LogPeak(int component, ReadOnlySpan<double> logWeights) =>
        logWeights[component] - Constants.LogSqrt2Pi - (0.5 * Math.Log(Variance(component)));
}
