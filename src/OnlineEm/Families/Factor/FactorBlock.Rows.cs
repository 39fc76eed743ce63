using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Factor;

// The E-step. Gaps are scored as if they held their columns' centres, and then taken out one by one.
internal sealed partial class FactorBlock
{
    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var factorMean = new Rented<double>(Factors);
        for (int k = 0; k < Count; k++)
        {
            scores[k] = logWeights[k] + _covariances[k].Infer(row.Values, Mean(k), factorMean.Span, []);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        using var gaps = new Rented<int>(tile.Count * Width);
        Span<int> ends = stackalloc int[tile.Count];
        Columns<double> cells = tile.Cells, scores = tile.Scores, parts = Parts(tile);
        FillGaps(tile, cells, gaps.Span, ends);

        int padded = Kernel.Padded(Count);
        Span<double> scratch = tile.Scratch(padded + Kernel.DowndateScratchLength(Factors)), peaks = scratch[..padded];
        peaks.Clear();
        for (int k = 0; k < Count; k++)
        {
            Columns<double> own = parts.Slice(k * (Factors + 1), Factors + 1);
            peaks[k] = logWeights[k] + _covariances[k].LogPeak;
            _covariances[k].Project(cells, Mean(k), own);
            Kernel.Native.WoodburyDensities(own[Factors], own.Slice(0, Factors), peaks[k], scores[k]);
        }

        ReadOnlySpan<double> table = tile.HasMissingCells ? _downdates.Read() : [];
        for (int i = 0, start = 0; i < ends.Length && tile.HasMissingCells; start = ends[i++])
        {
            if (ends[i] > start)
            {
                Kernel.Native.DowndateDensities(gaps.Span[start..ends[i]], table, peaks, i, parts, scores, scratch[padded..]);
            }
        }

        for (int k = 0; k < Count; k++)
        {
            _covariances[k].ToFactorMeans(FactorMeansOf(k, parts));
            if (double.IsNaN(Kernel.Native.Dot(scores[k], scores[k])))
            {
                Rescore(k, tile, logWeights[k]);
            }
        }
    }

    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        if (tile.HasMissingCells)
        {
            rows = CompleteRows(component, tile, rows, sums);
        }
        else
        {
            _moments.AddUncertainty(_covariances[component].PosteriorCovariance, rows.Mass, sums);
        }

        _moments.Accumulate(tile, rows, Mean(component), FactorMeansOf(component, Parts(tile)), sums);
    }

    /// <summary>Lists the rows' gaps one after another, with where each row's end, and fills them in the cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillGaps(Tile tile, Columns<double> cells, Span<int> gaps, Span<int> ends)
    {
        // Any distance will do, to learn quickly whether there is a gap.
        Span<double> distances = tile.Scratch(Tile.MaximumRows)[..cells.Length];
        Kernel.Native.ScaledDistances(cells, Scales.Centres, _floors, distances);
        tile.HasMissingCells = double.IsNaN(Kernel.Native.Dot(distances, distances));
        if (!tile.HasMissingCells)
        {
            return;
        }

        (RowRange rows, double[] centres) = (tile.Rows, Scales.Centres);
        for (int i = 0, count = 0; i < rows.Count; ends[i++] = count)
        {
            for (int end = count + Kernel.Native.ListNaNs(rows[i].Values, gaps[count..]); count < end; count++)
            {
                cells.Values[(gaps[count] * cells.Stride) + i] = centres[gaps[count]];
            }
        }
    }

    /// <summary>Scores again, by the slow and stable formula, the rows for which the fast one lost its digits.</summary>
    private void Rescore(int component, Tile tile, double logWeight)
    {
        using var factorMean = new Rented<double>(Factors);
        Span<double> scores = tile.Scores[component];
        Columns<double> factorMeans = FactorMeansOf(component, Parts(tile));
        for (int i = 0; i < tile.Count; i++)
        {
            if (double.IsNaN(scores[i]))
            {
                scores[i] = logWeight + _covariances[component].Infer(tile.Rows[i].Values, Mean(component), factorMean.Span, []);
                for (int f = 0; f < Factors; f++)
                {
                    factorMeans[f][i] = factorMean.Span[f];
                }
            }
        }

        // The padding repeats the last row.
        scores[tile.Count..].Fill(scores[tile.Count - 1]);
    }

    /// <summary>Copies the rows with missing cells imputed, and adds each row's conditional covariances to the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ClaimedRows CompleteRows(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        LowRankCovariance own = _covariances[component];
        ReadOnlySpan<double> mean = Mean(component), loadings = Loadings(component);
        Columns<double> factorMeans = FactorMeansOf(component, Parts(tile));
        using var positions = new Rented<int>(Width);
        Span<double> copies = tile.Copies((tile.Length * Width) + Kernel.MaximumLanes), moments = _moments.SecondMoments(sums);
        Span<double> work = tile.Scratch(own.PosteriorCovariance.Length + Factors);
        Span<double> covariance = work[..^Factors], factorMean = work[^Factors..];
        double completeMass = 0;
        foreach (int i in rows.Rows)
        {
            Span<double> row = copies.Slice(tile.CopyOffsets[i] = i * Width, Width);
            ReadOnlySpan<double> given = rows.Values.Slice(rows.Offsets[i], Width);
            ReadOnlySpan<int> gaps = positions.Span[..Kernel.Native.ListNaNs(given, positions.Span)];
            double mass = rows.Masses[i];
            given.CopyTo(row);
            if (gaps.IsEmpty)
            {
                completeMass += mass;
                continue;
            }

            own.PosteriorCovariance.CopyTo(covariance);
            if (!Kernel.Native.DowndateCovariance(gaps, loadings, own.Noise, covariance))
            {
                own.Infer(row, mean, factorMean, covariance);
            }

            _moments.AddUncertainty(covariance, mass, sums);
            Kernel.Native.ScatterGaps(gaps, Width, loadings, covariance, mass, moments);
            for (int f = 0; f < Factors; f++)
            {
                factorMean[f] = factorMeans.Values[(f * factorMeans.Stride) + i];
            }

            foreach (int j in gaps)
            {
                // The M-step adds the rounding variance again, so it would otherwise build up in a column of many gaps.
                moments[j] += mass * double.MaxNative(0, own.Noise[j] - _roundingVariances[j]);
                row[j] = mean[j] + Shift(loadings, j, factorMean);
            }
        }

        _moments.AddUncertainty(own.PosteriorCovariance, completeMass, sums);
        return rows with { Values = copies, Offsets = tile.CopyOffsets };
    }

    /// <summary>For each component, its projections, which become the factors' means, and then its distances.</summary>
    private Columns<double> Parts(Tile tile) => tile.Derived((Factors + 1) * Count);

    private Columns<double> FactorMeansOf(int component, Columns<double> parts) => parts.Slice((Factors + 1) * component, Factors);
}
