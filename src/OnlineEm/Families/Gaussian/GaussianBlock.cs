using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics;
using OnlineEm.Families.Common;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Gaussian;

/// <summary>Normal components. Parameters and statistics are both a mean and a covariance.</summary>
/// <remarks>Rows with missing cells follow Nguyen and Forbes (A.7).</remarks>
internal sealed class GaussianBlock(GaussianFamily family, ColumnScales scales, int count)
    : EllipticalBlock(scales, count, CovarianceStructure.Of(family.Covariance), family.VarianceFloor, extraParameters: 0),
        IImputer, IMarginals
{
    public override StatisticLayout Layout => Moments;

    public override double MinimumObservations => Math.Min(base.MinimumObservations, family.IsRegularized ? 2 : int.MaxValue);

    public override int SumLength => Moments.SumLength;

    public override double Accumulate(int component, Tile tile, Span<double> sums) =>
        IsNarrow && !tile.HasMissingCells
            ? Kernel.Native.NarrowScatter(
                tile.Cells, tile.Posteriors[component], tile.Weights, Tile.NegligiblePosterior, Mean(component), sums)
            : base.Accumulate(component, tile, sums);

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums) =>
        Moments.Accumulate(tile, tile.HasMissingCells ? CompleteRows(component, tile, rows, sums) : rows, Mean(component), sums);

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
            ScoreIncomplete(row.Values, logWeights, scores, stride: 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns cells = tile.Cells, scores = tile.Scores;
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

    /// <summary>Replaces each missing cell by the mean of its conditional means under the posteriors.</summary>
    public void Impute(Span<double> row, ReadOnlySpan<double> posteriors)
    {
        using var columns = new Rented<int>(Width);
        ReadOnlySpan<int> missing = FindMissing(row, columns.Span);
        using var work = new Rented<double>((2 * Width) + CovarianceLength(missing.Length));
        Span<double> completed = work.Span[..Width], total = work.Span.Slice(Width, Width), covariance = work.Span[(2 * Width)..];
        total.Clear();
        for (int k = 0; k < Count && !missing.IsEmpty; k++)
        {
            row.CopyTo(completed);
            Factor(k).Complete(completed, missing, Mean(k), covariance);
            TensorPrimitives.MultiplyAdd(completed, posteriors[k], total, total);
        }

        foreach (int column in missing)
        {
            row[column] = total[column];
        }
    }

    /// <summary>Each cell's standardised residual, conditional on the other cells. A missing cell has NaN.</summary>
    public void GetDeviations(int component, ReadOnlySpan<double> row, Span<double> deviations)
    {
        using var columns = new Rented<int>(Width);
        ReadOnlySpan<int> missing = FindMissing(row, columns.Span);
        using var work = new Rented<double>(Width + CovarianceLength(missing.Length));
        Span<double> completed = work.Span[..Width];
        row.CopyTo(completed);
        Factor(component).Complete(completed, missing, Mean(component), work.Span[Width..]);
        TensorPrimitives.Subtract(completed, Mean(component), completed);
        Factor(component).Solve(completed, deviations);
        for (int j = 0; j < Width; j++)
        {
            deviations[j] = missing.Contains(j)
                ? double.NaN
                : deviations[j] / Math.Sqrt(Factor(component).PrecisionOf(j, missing, work.Span[Width..]));
        }
    }

    private static ReadOnlySpan<int> FindMissing(ReadOnlySpan<double> row, Span<int> columns)
    {
        int count = 0;
        for (int j = 0; j < row.Length; j++)
        {
            columns[count] = j;
            count += double.IsNaN(row[j]) ? 1 : 0;
        }

        return columns[..count];
    }

    private int CovarianceLength(int missing) => IsDiagonal ? missing : missing * missing;

    // The density of the observed cells is the joint density over the conditional density of the missing ones, at any value of
    // those. At their conditional mean, the latter is just its normalising constant.
    private void ScoreIncomplete(ReadOnlySpan<double> row, ReadOnlySpan<double> logWeights, Span<double> scores, int stride)
    {
        using var columns = new Rented<int>(Width);
        ReadOnlySpan<int> missing = FindMissing(row, columns.Span);
        using var work = new Rented<double>(Width + CovarianceLength(missing.Length));
        Span<double> completed = work.Span[..Width];
        for (int k = 0; k < Count && !missing.IsEmpty; k++)
        {
            row.CopyTo(completed);
            double logDeterminant = Factor(k).Complete(completed, missing, Mean(k), work.Span[Width..]),
                peak = LogPeak(k, logWeights) + (missing.Length * Constants.LogSqrt2Pi);
            scores[k * stride] = missing.Length == Width
                ? logWeights[k]
                : peak + (0.5 * (logDeterminant - Factor(k).Distance(completed, Mean(k))));
        }
    }

    /// <summary>Copies the rows with missing cells imputed, and adds those cells' conditional covariance to the sums.</summary>
    private ClaimedRows CompleteRows(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        Span<double> copies = tile.Copies((Tile.Capacity(Width) * Width) + Kernel.MaximumLanes);
        Span<int> offsets = tile.CopyOffsets;
        using var columns = new Rented<int>(Width);
        foreach (int i in rows.Rows)
        {
            Span<double> row = copies.Slice(offsets[i] = i * Width, Width);
            rows.Values.Slice(rows.Offsets[i], Width).CopyTo(row);
            if (FindMissing(row, columns.Span) is { IsEmpty: false } missing)
            {
                using var covariance = new Rented<double>(CovarianceLength(missing.Length));
                Factor(component).Complete(row, missing, Mean(component), covariance.Span);
                Moments.AddCovariance(missing, covariance.Span, rows.Masses[i], sums);
            }
        }

        return rows with { Values = copies, Offsets = offsets };
    }
}
