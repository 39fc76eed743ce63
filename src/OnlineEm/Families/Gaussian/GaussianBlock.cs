using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Common;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Gaussian;

/// <summary>Normal components. Parameters and statistics are both a mean and a covariance.</summary>
internal partial class GaussianBlock(GaussianFamily family, ColumnScales scales, int count, int extraParameters = 0)
    : EllipticalBlock(scales, count, CovarianceStructure.Of(family.Covariance), family.VarianceFloor, extraParameters),
        IMarginals, IPartlyFixable
{
    public override StatisticLayout Layout => Moments;

    public override double MinimumObservations => Math.Min(base.MinimumObservations, family.IsRegularized ? 2 : int.MaxValue);

    public override int SumLength => Moments.SumLength;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Accumulate(int component, Tile tile, Span<double> sums)
    {
        if (IsNarrow && tile.Singles.HasPosteriors && Singles.IsAccurate(component))
        {
            Columns<float> cells = tile.Singles.Cells(Singles.Centre);
            ReadOnlySpan<float> posteriors = tile.Singles.Scores[component], weights = tile.Singles.Weights;
            ReadOnlySpan<float> mean = Singles.Table.Mean(component);
            if (tile.HasMissingCells)
            {
                PrecisionPack<float>.CompleteNarrow(component, tile, cells, mean, posteriors, weights, Moments, sums);
            }

            return TileKernel<float>.Native.NarrowScatter(cells, posteriors, weights, tile.Singles.Negligible, mean, sums);
        }

        if (IsNarrow && !tile.Singles.HasPosteriors && (!tile.HasMissingCells || DoublePack.Suits(tile)))
        {
            ReadOnlySpan<double> posteriors = tile.Posteriors[component], weights = tile.Weights, mean = Mean(component);
            if (tile.HasMissingCells)
            {
                PrecisionPack<double>.CompleteNarrow(component, tile, tile.Cells, mean, posteriors, weights, Moments, sums);
            }

            return TileKernel<double>.Native.NarrowScatter(tile.Cells, posteriors, weights, Tile.NegligiblePosterior, mean, sums);
        }

        return base.Accumulate(component, tile, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        AddMoments(component, tile, tile.HasMissingCells ? CompleteRows(component, tile, rows, sums) : rows, sums);

    public override bool Prepare(int component)
    {
        _doublePack?.Invalidate();
        _singlePack?.Invalidate();
        return base.Prepare(component);
    }

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        Moments.Summarize(sums, Mean(component), mass, statistics);

    public override void MaximizeShared(ReadOnlySpan<double> weights, BlockStatistics statistics)
    {
        if (family.IsRegularized)
        {
            Shrinkage.Apply(this, statistics);
        }

        base.MaximizeShared(weights, statistics);
    }

    public void CentreOnMean(int component, Span<double> statistics)
    {
        ReadOnlySpan<double> mean = Mean(component);
        for (int i = 0, at = Width; i < Width; i++)
        {
            for (int j = IsDiagonal ? i : 0, end = IsDiagonal ? i + 1 : Width; j < end; j++)
            {
                statistics[at++] += (statistics[i] - mean[i]) * (statistics[j] - mean[j]);
            }
        }

        mean.CopyTo(statistics);
    }

    public (double Mean, double Variance) Marginal(int component, int column) =>
        (Mean(component)[column], Variance(component, column));

    public override void Sample(int component, Random random, Span<double> row)
    {
        SampleNoise(component, random, row);
        TensorPrimitives.Add(row, Mean(component), row);
    }

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        Distances(row.Values, scores);
        for (int k = 0; k < scores.Length; k++)
        {
            scores[k] = LogPeak(k, logWeights) - (0.5 * scores[k]);
        }

        // A missing cell makes every distance NaN, so complete rows pay for no other test.
        if (double.IsNaN(scores[0]))
        {
            ScoreIncomplete(row.Values, logWeights, scores);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> scores = tile.Scores;
        ReadOnlySpan<int> components = tile.Components;
        foreach (int k in components)
        {
            Distances(tile, k, scores[k]);
            if (k == components[0] && double.IsNaN(Kernel.Native.Dot(scores[k], tile.Weights)) && tile.FindGaps(tile.Cells))
            {
                ScoreIncomplete(tile, logWeights);
                return;
            }

            Kernel.Native.Rescale(scores[k], -0.5, LogPeak(k, logWeights));
        }
    }

    // Nguyen, Forbes and McLachlan (25). The statistics are already normalised and centred.
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters) =>
        statistics.CopyTo(parameters);
}
