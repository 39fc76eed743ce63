using System.Numerics.Tensors;
using MathNet.Numerics;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Gaussian;

// Rows with missing cells: Nguyen and Forbes (A.7).
internal sealed partial class GaussianBlock
{
    /// <summary>Replaces each missing cell by the mean of its conditional means under the posteriors.</summary>
    public void Impute(Span<double> row, ReadOnlySpan<double> posteriors)
    {
        using var columns = new Rented<int>(Width);
        ReadOnlySpan<int> missing = FindMissing(row, columns.Span);
        using var work = new Rented<double>((2 * Width) + CovarianceLength(missing.Length));
        Span<double> completed = work.Span[..Width],
            total = work.Span.Slice(Width, Width),
            covariance = work.Span[(2 * Width)..];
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

    /// <summary>
    /// Each cell's distance from its mean given the others, in conditional standard deviations. A missing cell has NaN.
    /// </summary>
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
    // those. At their conditional mean, the latter is just its peak.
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
            scores[k * stride] = missing.Length == Width ? logWeights[k] : peak + (0.5 * (logDeterminant - Factor(k).Distance(completed, Mean(k))));
        }
    }

    /// <summary>Copies the claimed rows with their gaps filled in, and adds the variance of the fillings to the sums.</summary>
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

        return rows with
        {
            Values = copies,
            Offsets = offsets,
        };
    }
}
