using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Gaussian;

/// <summary>Normal components. Parameters and statistics are both a mean and a covariance.</summary>
internal sealed partial class GaussianBlock(GaussianFamily family, ColumnScales scales, int count)
    : EllipticalBlock(scales, count, CovarianceStructure.Of(family.Covariance), family.VarianceFloor, extraParameters: 0), IImputer
{
    public override StatisticLayout Layout => Moments;

    public override int SumLength => Moments.SumLength;

    public override double Accumulate(int component, Tile tile, Span<double> sums) =>
        IsNarrow && !tile.HasMissingCells
            ? Kernel.Native.NarrowScatter(
                tile.Cells,
                tile.Posteriors[component],
                tile.Weights,
                Tile.NegligiblePosterior,
                Mean(component),
                sums
            )
            : base.Accumulate(component, tile, sums);

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        Moments.Accumulate(tile, tile.HasMissingCells ? CompleteRows(component, tile, rows, sums) : rows, Mean(component), sums);

    public override void Summarize(int component, ReadOnlySpan<double> sums, double mass, Span<double> statistics) =>
        Moments.Summarize(sums, Mean(component), mass, statistics);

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
            ScoreIncomplete(row.Values, logWeights, scores, stride: 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns cells = tile.Cells,
            scores = tile.Scores;
        for (int k = 0; k < Count; k++)
        {
            Factor(k).Distances(cells, Mean(k), scores[k]);
            Kernel.Native.Rescale(scores[k], -0.5, LogPeak(k, logWeights));
        }

        tile.HasMissingCells = double.IsNaN(Kernel.Native.Dot(scores[0], tile.Weights));
        for (int i = 0; tile.HasMissingCells && i < tile.Count; i++)
        {
            if (double.IsNaN(scores.Values[i]))
            {
                ScoreIncomplete(tile.Rows[i].Values, logWeights, scores.Values[i..], scores.Stride);
            }
        }
    }

    // Nguyen, Forbes and McLachlan (25). The statistics are already normalised and centred.
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters) =>
        statistics.CopyTo(parameters);
}
