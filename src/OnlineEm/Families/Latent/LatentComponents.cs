using System.Numerics.Tensors;
using OnlineEm.Families.Gaussian;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Rows;
using OnlineEm.Training;
using static OnlineEm.Families.Latent.LatentMoments;

namespace OnlineEm.Families.Latent;

/// <summary>
/// Components that are normal given a latent number: y = μ + v δ + noise / √w (Nguyen and Forbes, 3.2, A.5 and A.6). A family
/// says what v and w are. The distances and moments are those of the Gaussian family.
/// </summary>
/// <remarks>The parameters are μ, Σ, δ and one number for the mixing distribution.</remarks>
internal abstract class LatentComponents : EllipticalComponents
{
    /// <summary>The expectations in a <see cref="Posterior"/>, each of which a tile keeps in a column per component.</summary>
    protected const int Expectations = 4;

    private readonly bool _skewed;
    private readonly LatentMoments _layout;
    private readonly double[] _directions;
    private readonly double[] _skewLengths;
    private readonly int[] _constantColumns;

    protected LatentComponents(MixtureFamily family, ColumnScales scales, int count, CovarianceShape shape, bool skewed)
        : base(family, scales, count, shape, ColumnScales.DefaultVarianceFloor, extraParameters: scales.Width + 1)
    {
        _skewed = skewed;
        _layout = new LatentMoments(Moments, Width);
        _directions = new double[count * Width];
        _skewLengths = new double[count];
        _constantColumns = [.. Enumerable.Range(0, Width).Where(scales.IsConstant)];
    }

    public override StatisticLayout Layout => _layout;

    // The moments under w, then the first moments under w v with room for the second, then one sum per expectation.
    public override int SumLength => Moments.SumLength + (2 * Kernel.Padded(Width)) + Kernel.MaximumLanes;

    public override int OwnParameters => base.OwnParameters + (_skewed ? Width : 0);

    public override double LeastObservations => base.LeastObservations + (_skewed ? 1 : 0);

    protected override double DensityCost => base.DensityCost + (_skewed ? 1200 : 60);

    /// <summary>
    /// The d of the latent number's posterior. A constant column is no evidence that a row lies close to a centre, so it does not
    /// count: it is an independent normal, which the latent number does not stretch.
    /// </summary>
    protected int LiveWidth => Width - Scales.ConstantColumns;

    /// <summary>The mixing parameter that a start is given.</summary>
    protected abstract double InitialMixing { get; }

    public static new long NumbersPerComponent(int width, CovarianceShape shape) =>
        EllipticalComponents.NumbersPerComponent(width, shape) + width + 1;

    public Span<double> Skew(int component) => ParametersOf(component)[Moments.Length..^1];

    public ref double MixingParameter(int component) => ref ParametersOf(component)[^1];

    /// <summary>Starts from normal components, with a skew from each part's third moments: at δ = 0 EM would not move.</summary>
    public override void Begin(Partition partition, RowRange rows, Workers workers)
    {
        var normal = (GaussianComponents)
            partition.Fit(new GaussianFamily(Shape).CreateComponents(Scales, Count), rows, workers).Model;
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
            MixingParameter(k) = InitialMixing;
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
        (double v, double w) = SampleLatent(MixingParameter(component), random);
        SampleNoise(component, random, row);
        for (int j = 0; j < Width; j++)
        {
            row[j] = Mean(component)[j] + (v * Skew(component)[j]) + (row[j] / Math.Sqrt(w));
        }
    }

    /// <summary>What a row says about its latent number.</summary>
    /// <param name="component">The component.</param>
    /// <param name="distance">(y - μ)' Σ⁻¹ (y - μ).</param>
    /// <param name="alongSkew">δ' Σ⁻¹ (y - μ).</param>
    /// <param name="skewLength">δ' Σ⁻¹ δ.</param>
    protected abstract Posterior Infer(int component, double distance, double alongSkew, double skewLength);

    /// <summary>The M-step of the mixing distribution, from the mean of <see cref="Posterior.Mixing"/>.</summary>
    protected abstract double MaximizeMixing(double statistic);

    protected abstract (double V, double W) SampleLatent(double mixing, Random random);

    protected override void ScoreRow(Row row, Span<double> scores)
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
            scores[k] = LogPeak(k) - (0.5 * apart) + InferBounded(k, Math.Max(0, scores[k] - apart), alongSkew).LogRatio;
        }
    }

    protected override void Score(Tile tile)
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

            Infer(k, cells, distances, expectations.Slice(Expectations * k, Expectations));
            Kernel.Native.Rescale(distances, 1, LogPeak(k));
            TensorPrimitives.MultiplyAdd(apart, -0.5, distances[..apart.Length], distances);
        }
    }

    /// <summary>Turns a tile's distances into <see cref="Posterior.LogRatio"/>s, and fills in the expectations.</summary>
    protected virtual void Infer(int component, Columns cells, Span<double> distances, Columns expectations)
    {
        Span<double> w = expectations[0],
            wv = expectations[1],
            wvv = expectations[2],
            mixing = expectations[3];
        Kernel.Native.Project(cells, Mean(component), Direction(component), wv);
        for (int i = 0; i < distances.Length; i++)
        {
            (distances[i], w[i], wv[i], wvv[i], mixing[i]) = InferBounded(component, distances[i], wv[i]);
        }
    }

    // Nguyen and Forbes (20, 21), A.5 and A.6, which in centred form are one regression.
    protected override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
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

        parameters[^1] = MaximizeMixing(statistics[Mixing]);
    }

    protected override bool Prepare(int component)
    {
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

    // A distance that overflowed is replaced by one that is merely enormous.
    private Posterior InferBounded(int component, double distance, double alongSkew) =>
        distance < 1e250
            ? Infer(component, distance, alongSkew, _skewLengths[component])
            : Infer(component, 1e250, 0, _skewLengths[component]);

    /// <summary>A row's density and the expectations of its latent number.</summary>
    /// <param name="LogRatio">The log of the density over the peak of the normal density with covariance Σ.</param>
    /// <param name="W">E[w].</param>
    /// <param name="WV">E[w v].</param>
    /// <param name="WVV">E[w v²].</param>
    /// <param name="Mixing">The expected statistic of the mixing distribution.</param>
    protected readonly record struct Posterior(double LogRatio, double W, double WV, double WVV, double Mixing);
}
