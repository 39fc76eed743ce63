using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;
using Constants = MathNet.Numerics.Constants;

namespace OnlineEm.Families.Gaussian;

// Missing cells, after Nguyen and Forbes (A.7). A tile's gaps are filled with each component's mean in turn, so that the usual
// kernels serve, and then integrated out.
internal partial class GaussianBlock : IImputer, IConditional
{
    // Integrating out subtracts two distances, and loses about this factor of precision. Beyond it rows are scored one by one.
    private const double MostInflation = 1e5;

    private PrecisionPack<double>? _doublePack;
    private PrecisionPack<float>? _singlePack;

    private PrecisionPack<double> DoublePack => _doublePack ?? Publish(ref _doublePack, new double[Width]);

    private PrecisionPack<float> SinglePack => _singlePack ?? Publish(ref _singlePack, Singles.Centre);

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

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        ReadOnlySpan<int> missing = FindMissing(row, new int[Width]);
        (double[] completed, double[] covariance) = (row.ToArray(), new double[CovarianceLength(missing.Length)]);
        Factor(component).Complete(completed, missing, Mean(component), covariance);
        for (int a = 0; a < missing.Length; a++)
        {
            laws[missing[a]] = CellLaw.OfNormal(completed[missing[a]], covariance[IsDiagonal ? a : a * (missing.Length + 1)]);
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

    private PrecisionPack<T> Publish<T>(ref PrecisionPack<T>? pack, double[] origin) where T : unmanaged, INumber<T> =>
        Interlocked.CompareExchange(ref pack, new(this, origin), null) ?? pack;

    private void ScoreIncomplete(ReadOnlySpan<double> row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var columns = new Rented<int>(Width);
        ReadOnlySpan<int> missing = FindMissing(row, columns.Span);
        for (int k = 0; k < Count && !missing.IsEmpty; k++)
        {
            scores[k] = ScoreIncomplete(k, row, missing, logWeights);
        }
    }

    // The density of the observed cells is the joint density over the conditional density of the missing ones, at any value of
    // those. At their conditional mean, the latter is just its normalising constant.
    private double ScoreIncomplete(
        int component, ReadOnlySpan<double> row, ReadOnlySpan<int> missing, ReadOnlySpan<double> logWeights)
    {
        if (missing.Length == Width)
        {
            return logWeights[component];
        }

        using var work = new Rented<double>(Width + CovarianceLength(missing.Length));
        Span<double> completed = work.Span[..Width];
        row.CopyTo(completed);
        double logDeterminant = Factor(component).Complete(completed, missing, Mean(component), work.Span[Width..]);
        return LogPeak(component, logWeights) + (missing.Length * Constants.LogSqrt2Pi)
            + (0.5 * (logDeterminant - Factor(component).Distance(completed, Mean(component))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreIncomplete(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> cells = tile.Cells, scores = tile.Scores;
        foreach (int k in tile.Components)
        {
            tile.Gaps.Fill(cells, Mean(k));
            Factor(k).Distances(cells, Mean(k), scores[k]);
            Kernel.Native.Rescale(scores[k], -0.5, LogPeak(k, logWeights));
            RemoveNormalizers(k, tile.Gaps, scores[k]);
        }

        bool isPacked = !IsDiagonal && DoublePack.Suits(tile);
        if (isPacked)
        {
            DoublePack.Marginalize(tile, cells, scores);
        }

        // The rows with the most gaps come last, and a blank one gets exactly the weights.
        ReadOnlySpan<int> incomplete = tile.Gaps.IncompleteRows;
        foreach (int k in tile.Components)
        {
            bool isDone = IsDiagonal || (isPacked && Inflation(k, tile.Scratch(Width)) <= MostInflation);
            for (int at = incomplete.Length - 1; at >= 0 && (!isDone || tile.Gaps.Of(incomplete[at]).Length == Width); at--)
            {
                scores[k][incomplete[at]] =
                    ScoreIncomplete(k, tile.Rows[incomplete[at]].Values, tile.Gaps.Of(incomplete[at]), logWeights);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryScoreIncomplete(Tile tile, Columns<float> cells, Columns<float> scores)
    {
        if (Singles.Inaccurate > 0 || !(IsDiagonal || SinglePack.Suits(tile)))
        {
            return false;
        }

        foreach (int k in tile.Components)
        {
            tile.Gaps.Fill(cells, Singles.Table.Mean(k));
            SingleKernel.Native.Score(cells, Singles.Table, _peaks, [k], scores);
            RemoveNormalizers(k, tile.Gaps, scores[k]);
        }

        if (!IsDiagonal)
        {
            SinglePack.Marginalize(tile, cells, scores);
        }

        return true;
    }

    /// <summary>If the columns are independent, a gap at the mean has added just its normalising constant to the score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RemoveNormalizers<T>(int component, Gaps gaps, Span<T> scores) where T : unmanaged, INumber<T>
    {
        if (Factor(component) is DiagonalFactor factor)
        {
            gaps.AddUp(factor.LogVariances, 0.5, Constants.LogSqrt2Pi, scores);
        }
    }

    /// <summary>
    /// Gives the rows with their missing cells imputed, and adds those cells' conditional covariance to the sums.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ClaimedRows CompleteRows(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        Span<double> copies = tile.RowCopies();
        if (IsDiagonal)
        {
            CompleteIndependent(component, tile, rows, copies, sums);
        }
        else if (tile.Singles.HasPosteriors)
        {
            SinglePack.Complete(component, tile, rows, copies, Moments, sums);
        }
        else if (DoublePack.Suits(tile))
        {
            DoublePack.Complete(component, tile, rows, copies, Moments, sums);
        }
        else
        {
            foreach (int i in tile.ClaimIncomplete(component))
            {
                ReadOnlySpan<int> missing = tile.Gaps.Of(i);
                using var covariance = new Rented<double>(CovarianceLength(missing.Length));
                Span<double> row = copies.Slice(i * Width, Width);
                tile.Rows[i].Values.CopyTo(row);
                Factor(component).Complete(row, missing, Mean(component), covariance.Span);
                Moments.AddCovariance(missing, covariance.Span, rows.Masses[i], sums);
            }
        }

        return rows with { Values = copies, Offsets = tile.CopyOffsets };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CompleteIndependent(int component, Tile tile, ClaimedRows rows, Span<double> copies, Span<double> sums)
    {
        ReadOnlySpan<double> mean = Mean(component), variances = ((DiagonalFactor)Factor(component)).Variances;
        Span<double> squares = sums[Moments.SumOf(0, 0)..];
        foreach (int i in tile.ClaimIncomplete(component))
        {
            foreach (int column in tile.Gaps.Of(i))
            {
                copies[(i * Width) + column] = mean[column];
                squares[column] += rows.Masses[i] * variances[column];
            }
        }
    }
}
