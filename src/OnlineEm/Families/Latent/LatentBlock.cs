using System.Numerics.Tensors;
using OnlineEm.Families.Elliptical;
using OnlineEm.Families.Gaussian;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;
using static OnlineEm.Families.Latent.LatentMoments;

namespace OnlineEm.Families.Latent;

/// <summary>
/// Components that are normal given a latent number: y = μ + v δ + noise / √w (Nguyen and Forbes, 3.2, A.5 and A.6). A family
/// says what v and w are. The distances and moments are those of the Gaussian family.
/// </summary>
/// <remarks>The parameters are μ, Σ, δ and one number for the mixing distribution.</remarks>
internal sealed class LatentBlock : EllipticalBlock, IInitializer
{
    // The expectations in a Posterior, each of which a tile keeps in a column per component.
    private const int Expectations = 4;

    private readonly CovarianceShape _shape;
    private readonly LatentVariable[] _variables;
    private readonly bool _skewed;
    private readonly LatentMoments _layout;
    private readonly double[] _directions;
    private readonly double[] _skewLengths;

    // A constant column is no evidence that a row lies close to a centre. So it is an independent normal, which w does not stretch.
    private readonly int[] _constantColumns;

    public LatentBlock(ColumnScales scales, int count, CovarianceShape shape, Func<int, LatentVariable> newVariable)
        : base(scales, count, CovarianceStructure.Of(shape), ColumnScales.DefaultVarianceFloor, extraParameters: scales.Width + 1)
    {
        _variables = [.. Enumerable.Range(0, count).Select(_ => newVariable(VaryingColumns))];
        (_shape, _skewed, _layout) = (shape, _variables[0].IsSkewed, new LatentMoments(Moments, Width));
        (_directions, _skewLengths) = (new double[count * Width], new double[count]);
        _constantColumns = [.. Enumerable.Range(0, Width).Where(scales.IsConstant)];
    }

    public override StatisticLayout Layout => _layout;

    // The moments under w, then the first moments under w v with room for the second, then one sum per expectation.
    public override int SumLength => Moments.SumLength + (2 * Kernel.Padded(Width)) + Kernel.MaximumLanes;

    public override (int Own, int Shared) FreeParameters =>
        (base.FreeParameters.Own + (_skewed ? Width : 0) + (_variables[0].IsFree ? 1 : 0), base.FreeParameters.Shared);

    public override double MinimumObservations => base.MinimumObservations + (_skewed ? 1 : 0);

    public override (double Density, double MStep) Cost => (base.Cost.Density + (_skewed ? 1200 : 60), base.Cost.MStep);

    public static long ParameterLength(int width, CovarianceShape shape) => CovarianceStructure.Of(shape).MomentLength(width) + width + 1;

    public Span<double> Skew(int component) => ParametersOf(component)[Moments.Length..^1];

    public ref double MixingParameter(int component) => ref ParametersOf(component)[^1];

    /// <summary>Starts from normal components, with a skew from each part's third moments: at δ = 0 EM would not move.</summary>
    public void Initialize(Partition partition, RowRange rows, Workers workers)
    {
        var normal = partition.Fit(new GaussianFamily(_shape).CreateModel(Scales, Count), rows, workers).Model.Only<GaussianBlock>()!;
        double[] third = new double[Count * Width],
            masses = new double[Count];
        for (int i = 0; i < rows.Count && _skewed; i++)
        {
            if (partition.Labels[i] is >= 0 and int k)
            {
                masses[k] += rows.WeightAt(i);
                for (int j = 0; j < Width; j++)
                {
                    double deviation = rows[i].Values[j] - normal.Mean(k)[j];
                    third[(k * Width) + j] += rows.WeightAt(i) * deviation * deviation * deviation;
                }
            }
        }

        for (int k = 0; k < Count; k++)
        {
            normal.ParametersOf(k).CopyTo(ParametersOf(k));
            MixingParameter(k) = _variables[k].Initial;
            for (int j = 0; j < Width; j++)
            {
                // v has mean 1, and if it is exponential its third central moment is 2.
                double most = 0.7 * Math.Sqrt(Math.Max(0, Covariance(k)[DiagonalIndex(j)]));
                Skew(k)[j] = masses[k] > 0 ? Math.Clamp(Math.Cbrt(third[(k * Width) + j] / masses[k] / 2), -most, most) : 0;
                Mean(k)[j] -= Skew(k)[j];
            }
        }
    }

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        Columns expectations = tile.Derived(Expectations * Count);

        // Without a skew, only the first and last expectations are not zero.
        for (int e = 0; e < Expectations; e += _skewed ? 1 : Expectations - 1)
        {
            sums[^(Expectations - e)] += Kernel.Native.Dot(rows.Masses, expectations[(Expectations * component) + e]);
        }

        Span<double> masses = tile.Copies(Tile.MaximumRows)[..tile.Length];
        if (IsNarrow)
        {
            Kernel.Native.NarrowScatter(
                tile.Cells,
                rows.Masses,
                expectations[Expectations * component],
                0,
                Mean(component),
                sums
            );
        }
        else
        {
            TensorPrimitives.Multiply(rows.Masses, expectations[Expectations * component], masses);
            Moments.Accumulate(tile, rows with { Masses = masses }, Mean(component), sums);
        }

        if (_skewed)
        {
            TensorPrimitives.Multiply(rows.Masses, expectations[(Expectations * component) + 1], masses);
            Kernel.Native.DiagonalScatter(rows with { Masses = masses }, Mean(component), sums[Moments.SumLength..]);
        }
    }

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics)
    {
        double w = Math.Max(sums[^4], 1e-200 * mass),
            meanV = sums[^3] / w;
        Moments.Summarize(sums, Mean(component), w, statistics);
        Span<double> cross = statistics[_layout.Cross];
        for (int j = 0; j < Width; j++)
        {
            cross[j] = (sums[Moments.SumLength + j] - (meanV * sums[j])) / w;
        }

        statistics[MeanW] = w / mass;
        statistics[MeanV] = meanV;
        statistics[VarianceV] = (sums[^2] / w) - (meanV * meanV);
        statistics[Mixing] = sums[^1] / mass;
    }

    public override void Sample(int component, Random random, Span<double> row)
    {
        (double v, double w) = _variables[component].Sample(random);
        SampleNoise(component, random, row);
        for (int j = 0; j < Width; j++)
        {
            row[j] = Mean(component)[j] + (v * Skew(component)[j]) + (row[j] / Math.Sqrt(w));
        }
    }

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        Distances(row.Values, scores);
        for (int k = 0; k < Count; k++)
        {
            ReadOnlySpan<double> mean = Mean(k),
                direction = Direction(k);
            double alongSkew = 0;
            for (int j = 0; j < Width && _skewed; j++)
            {
                alongSkew += direction[j] * (row.Values[j] - mean[j]);
            }

            double apart = ConstantColumnDistance(k, row.Values);
            Posterior posterior = _variables[k].Infer(Math.Max(0, scores[k] - apart), alongSkew, _skewLengths[k]);
            scores[k] = LogPeak(k, logWeights) - (0.5 * apart) + posterior.LogRatio;
        }
    }

    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns cells = tile.Cells,
            scores = tile.Scores,
            expectations = tile.Derived(Expectations * Count);
        for (int k = 0; k < Count; k++)
        {
            Span<double> distances = scores[k],
                apart = tile.Scratch(_constantColumns.Length == 0 ? 0 : tile.Count);
            Factor(k).Distances(cells, Mean(k), distances);
            for (int i = 0; i < apart.Length; i++)
            {
                apart[i] = ConstantColumnDistance(k, tile.Rows[i].Values);
                distances[i] = Math.Max(0, distances[i] - apart[i]);
            }

            Columns own = expectations.Slice(Expectations * k, Expectations);
            if (_skewed)
            {
                Kernel.Native.Project(cells, Mean(k), Direction(k), own[1]);
            }

            _variables[k].Infer(distances, own, _skewLengths[k]);
            Kernel.Native.Rescale(distances, 1, LogPeak(k, logWeights));
            TensorPrimitives.MultiplyAdd(apart, -0.5, distances[..apart.Length], distances);
        }
    }

    // Nguyen and Forbes (20, 21), A.5 and A.6, which in centred form are one regression.
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        ReadOnlySpan<double> cross = statistics[_layout.Cross];
        Span<double> skew = parameters[Moments.Length..^1];
        for (int i = 0, at = Width; i < Width; i++)
        {
            skew[i] = statistics[VarianceV] > 0 ? cross[i] / statistics[VarianceV] : 0;
            parameters[i] = statistics[i] - (statistics[MeanV] * skew[i]);
            for (int j = IsDiagonal ? i : 0, end = IsDiagonal ? i + 1 : Width; j < end; j++, at++)
            {
                parameters[at] = statistics[MeanW] * (statistics[at] - (skew[i] * cross[j]));
            }
        }

        parameters[^1] = _variables[0].Maximize(statistics[Mixing]);
    }

    public override bool Prepare(int component)
    {
        _variables[component].Prepare(MixingParameter(component));
        bool collapsed = base.Prepare(component);
        if (_skewed)
        {
            Factor(component).Solve(Skew(component), Direction(component));
            _skewLengths[component] = Math.Max(0, Kernel.Native.Dot(Skew(component), Direction(component)));
        }

        return collapsed;
    }

    /// <summary>The part of a row's squared distance that lies in the constant columns.</summary>
    private double ConstantColumnDistance(int component, ReadOnlySpan<double> row)
    {
        double total = 0;
        foreach (int j in _constantColumns)
        {
            total += Math.Pow(row[j] - Mean(component)[j], 2) / Variance(component, j);
        }

        return total;
    }

    /// <summary>Σ⁻¹ δ.</summary>
    private Span<double> Direction(int component) => _directions.AsSpan(component * Width, Width);
}
