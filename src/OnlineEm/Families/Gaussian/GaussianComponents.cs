using System.Numerics.Tensors;
using MathNet.Numerics;
using OnlineEm.Kernels;
using OnlineEm.Training;

namespace OnlineEm.Families.Gaussian;

/// <summary>Normal components. Parameters and statistics are both a mean and a covariance.</summary>
internal sealed class GaussianComponents(GaussianFamily family, ColumnScales scales, int count)
    : EllipticalComponents(family, scales, count, family.Covariance, family.VarianceFloor, extraParameters: 0)
{
    public override StatisticLayout Layout => Moments;

    public override int SumLength => Moments.SumLength;

    public override void Score(ReadOnlySpan<double> row, Span<double> scores)
    {
        for (int k = 0; k < Count; k++)
        {
            scores[k] = LogPeak(k) - (0.5 * Factor(k).Distance(row, Mean(k)));
        }
    }

    public override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        Moments.Accumulate(tile, rows, Mean(component), sums);

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        Moments.Summarize(sums, Mean(component), mass, statistics);

    public override void Sample(int component, Random random, Span<double> row)
    {
        SampleNoise(component, random, row);
        TensorPrimitives.Add(row, Mean(component), row);
    }

    protected override void Score(Tile tile)
    {
        Columns cells = tile.Cells, scores = tile.Scores;
        for (int k = 0; k < Count; k++)
        {
            Factor(k).Distances(cells, Mean(k), scores[k]);
            Kernel.Native.Rescale(scores[k], -0.5, LogPeak(k));
        }
    }

    // Nguyen, Forbes and McLachlan (25). The statistics are already normalised and centred.
    protected override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters) =>
        statistics.CopyTo(parameters);

    /// <summary>log(weight x density) at the component's mean.</summary>
    private double LogPeak(int component) =>
        LogWeights[component] - (Width * Constants.LogSqrt2Pi) - (0.5 * Factor(component).LogDeterminant);
}
