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
/// Normal mean-variance mixtures: y = μ + v δ + noise / √w (Nguyen and Forbes, 3.2, A.5 and A.6). A <see cref="LatentVariable"/>
/// gives the distribution of v and w. The distances and moments are those of the Gaussian family.
/// </summary>
/// <remarks>The parameters are μ, Σ, δ and one number for the mixing distribution.</remarks>
internal sealed partial class LatentBlock : EllipticalBlock, IInitializer
{
    private readonly CovarianceShape _shape;
    private readonly LatentVariable[] _variables;
    private readonly bool _skewed;
    private readonly LatentMoments _layout;
    private readonly double[] _directions, _squaredSkews;

    // Constant columns would bias E[w] upward, so they are modelled as independent normals that w does not scale.
    private readonly int[] _constantColumns;

    public LatentBlock(ColumnScales scales, int count, CovarianceShape shape, Func<int, LatentVariable> newVariable)
        : base(scales, count, CovarianceStructure.Of(shape), ColumnScales.DefaultVarianceFloor, extraParameters: scales.Width + 1)
    {
        _variables = [.. Enumerable.Range(0, count).Select(_ => newVariable(VaryingColumns))];
        (_shape, _skewed, _layout) = (shape, _variables[0].IsSkewed, new LatentMoments(Moments, Width));
        (_directions, _squaredSkews) = (new double[count * Width], new double[count]);
        _constantColumns = [.. Enumerable.Range(0, Width).Where(scales.IsConstant)];
    }

    public override StatisticLayout Layout => _layout;

    // The moments under w, then the first moments under w v with room for the second, then one sum per expectation.
    public override int SumLength => Moments.SumLength + (2 * Kernel.Padded(Width)) + Kernel.MaximumLanes;

    public override (int Own, int Shared) FreeParameters =>
        (base.FreeParameters.Own + (_skewed ? Width : 0) + (_variables[0].IsFree ? 1 : 0), base.FreeParameters.Shared);

    public override double MinimumObservations => base.MinimumObservations + (_skewed ? 1 : 0);

    public override (double Density, double MStep) Cost => (base.Cost.Density + (_skewed ? 1200 : 60), base.Cost.MStep);

    public static long ParameterLength(int width, CovarianceShape shape) =>
        CovarianceStructure.Of(shape).MomentLength(width) + width + 1;

    public Span<double> Skew(int component) => ParametersOf(component)[Moments.Length..^1];

    public ref double MixingParameter(int component) => ref ParametersOf(component)[^1];

    /// <summary>Starts from a Gaussian fit, with δ by the method of moments, since δ = 0 is a fixed point of EM.</summary>
    public void Initialize(Partition partition, RowRange rows, Workers workers)
    {
        MixtureModel gaussian = new GaussianFamily(_shape).CreateModel(Scales, Count);
        GaussianBlock normal = partition.Fit(gaussian, rows, workers).Model.Only<GaussianBlock>()!;
        double[,] thirdMoments = new double[Count, Width];
        double[] masses = new double[Count];
        for (int i = 0; i < rows.Count && _skewed; i++)
        {
            if (partition.Labels[i] is >= 0 and int k)
            {
                masses[k] += rows.WeightAt(i);
                for (int j = 0; j < Width; j++)
                {
                    double deviation = rows[i].Values[j] - normal.Mean(k)[j];
                    thirdMoments[k, j] += rows.WeightAt(i) * deviation * deviation * deviation;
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
                double limit = 0.7 * Math.Sqrt(Math.Max(0, Covariance(k)[DiagonalIndex(j)]));
                Skew(k)[j] = masses[k] > 0 ? Math.Clamp(Math.Cbrt(thirdMoments[k, j] / masses[k] / 2), -limit, limit) : 0;
                Mean(k)[j] -= Skew(k)[j];
            }
        }
    }

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        Columns<double> expectations = ExpectationsOf(component, tile);
        Span<double> totals = sums[^Posterior.ColumnCount..], masses = tile.Copies(Tile.MaximumRows)[..tile.Length];
        totals[Posterior.WColumn] += Kernel.Native.Dot(rows.Masses, expectations[Posterior.WColumn]);
        totals[Posterior.MixingColumn] += Kernel.Native.Dot(rows.Masses, expectations[Posterior.MixingColumn]);
        if (IsNarrow)
        {
            TileKernel<double>.Native.NarrowScatter(
                tile.Cells, rows.Masses, expectations[Posterior.WColumn], 0, Mean(component), sums);
        }
        else
        {
            TensorPrimitives.Multiply(rows.Masses, expectations[Posterior.WColumn], masses);
            AddMoments(component, tile, rows with { Masses = masses }, sums);
        }

        if (_skewed)
        {
            totals[Posterior.WVColumn] += Kernel.Native.Dot(rows.Masses, expectations[Posterior.WVColumn]);
            totals[Posterior.WVVColumn] += Kernel.Native.Dot(rows.Masses, expectations[Posterior.WVVColumn]);
            TensorPrimitives.Multiply(rows.Masses, expectations[Posterior.WVColumn], masses);
            Kernel.Native.DiagonalScatter(rows with { Masses = masses }, Mean(component), sums[Moments.SumLength..]);
        }
    }

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics)
    {
        ReadOnlySpan<double> totals = sums[^Posterior.ColumnCount..], crossSums = sums[Moments.SumLength..];
        double w = Math.Max(totals[Posterior.WColumn], 1e-200 * mass), meanV = totals[Posterior.WVColumn] / w;
        Moments.Summarize(sums, Mean(component), w, statistics);
        Span<double> cross = statistics[_layout.Cross];
        for (int j = 0; j < Width; j++)
        {
            cross[j] = (crossSums[j] - (meanV * sums[j])) / w;
        }

        statistics[MeanW] = w / mass;
        statistics[MeanV] = meanV;
        statistics[VarianceV] = (totals[Posterior.WVVColumn] / w) - (meanV * meanV);
        statistics[Mixing] = totals[Posterior.MixingColumn] / mass;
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
            ReadOnlySpan<double> mean = Mean(k), direction = Direction(k);
            double alongSkew = 0;
            for (int j = 0; j < Width && _skewed; j++)
            {
                alongSkew += direction[j] * (row.Values[j] - mean[j]);
            }

            double constantPart = ConstantColumnDistance(k, row.Values);
            Posterior posterior = _variables[k].Infer(Math.Max(0, scores[k] - constantPart), alongSkew, _squaredSkews[k]);
            scores[k] = LogPeak(k, logWeights) - (0.5 * constantPart) + posterior.LogRatio;
        }
    }

    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> scores = tile.Scores;
        foreach (int k in tile.Components)
        {
            Span<double> distances = scores[k],
                constantPart = tile.Scratch(_constantColumns.Length == 0 ? 0 : tile.Count);
            Distances(tile, k, distances);
            for (int i = 0; i < constantPart.Length; i++)
            {
                constantPart[i] = ConstantColumnDistance(k, tile.Rows[i].Values);
                distances[i] = Math.Max(0, distances[i] - constantPart[i]);
            }

            Columns<double> expectations = ExpectationsOf(k, tile);
            if (_skewed)
            {
                Kernel.Native.Project(tile.Cells, Mean(k), Direction(k), expectations[Posterior.WVColumn]);
            }

            _variables[k].Infer(distances, expectations, _squaredSkews[k]);
            Kernel.Native.Rescale(distances, 1, LogPeak(k, logWeights));
            TensorPrimitives.MultiplyAdd(constantPart, -0.5, distances[..constantPart.Length], distances);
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
            _squaredSkews[component] = Math.Max(0, Kernel.Native.Dot(Skew(component), Direction(component)));
        }

        return collapsed;
    }

    private Columns<double> ExpectationsOf(int component, Tile tile) =>
        tile.Derived(Posterior.ColumnCount * Count).Slice(Posterior.ColumnCount * component, Posterior.ColumnCount);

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
