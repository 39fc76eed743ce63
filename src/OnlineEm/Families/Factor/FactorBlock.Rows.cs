using System.Runtime.CompilerServices;
using OnlineEm.Formulas;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Factor;

// The E-step. Gaps are scored as if they held their columns' centres, and then taken out one by one.
internal sealed partial class FactorBlock : IExportable
{
    public bool ScoresGaps => false;

    public Formula Score(Formula cells, Formula logWeights) =>
        logWeights + Formula.Join(Count, k => _covariances[k].LogDensity(cells - Mean(k).ToArray()));

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var work = new Rented<double>(2 * Factors);
        Span<double> projection = work.Span[..Factors], factorMean = work.Span[Factors..];
        for (int k = 0; k < Count; k++)
        {
            if (k == 0 || !_isTied)
            {
                _covariances[k].Project(row.Values, _isTied ? Scales.Centres : Mean(k), projection);
            }

            double quick = _covariances[k].LogDensity(row.Values, Mean(k), projection);
            scores[k] = logWeights[k] +
                (double.IsNaN(quick) ? _covariances[k].Infer(row.Values, Mean(k), factorMean, []) : quick);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> cells = tile.Cells, scores = tile.Scores, parts = Parts(tile);
        if (MayHaveGaps(tile, cells) && tile.FindGaps(cells))
        {
            tile.Gaps.Fill<double>(cells, Scales.Centres);
        }

        int padded = Kernel.Padded(Count);
        Span<double> scratch = tile.Scratch(padded + Kernel.DowndateScratchLength(Factors)), peaks = scratch[..padded];
        peaks.Clear();
        ProjectAll(cells, tile.Components, parts, FactorMeansOf(Count, Derived(tile)));
        foreach (int k in tile.Components)
        {
            Columns<double> own = parts.Slice(k * (Factors + 1), Factors + 1);
            peaks[k] = logWeights[k] + _covariances[k].LogPeak;
            _covariances[k].NoiseDistances(cells, Mean(k), own[Factors]);
            Kernel.Native.WoodburyDensities(own[Factors], own.Slice(0, Factors), peaks[k], scores[k]);
        }

        if (tile.HasMissingCells)
        {
            ReadOnlySpan<double> table = _downdates.Read();
            foreach (int i in tile.Gaps.IncompleteRows)
            {
                Kernel.Native.DowndateDensities(tile.Gaps.Of(i), table, peaks, i, parts, scores, scratch[padded..]);
            }
        }

        foreach (int k in tile.Components)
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

    // Tied components share one projection, which lies after all the parts.
    private void ProjectAll(Columns<double> cells, ReadOnlySpan<int> components, Columns<double> parts, Columns<double> shared)
    {
        if (_isTied)
        {
            _covariances[0].Project(cells, Scales.Centres, shared);
        }

        foreach (int k in components)
        {
            if (_isTied)
            {
                _covariances[k].Recentre(shared, FactorMeansOf(k, parts));
            }
            else
            {
                _covariances[k].Project(cells, Mean(k), FactorMeansOf(k, parts));
            }
        }
    }

    // Quicker than looking for them. Any distance will do.
    private bool MayHaveGaps(Tile tile, Columns<double> cells)
    {
        Span<double> distances = tile.Scratch(Tile.MaximumRows)[..cells.Length];
        Kernel.Native.ScaledDistances(cells, Scales.Centres, _floors, distances);
        return double.IsNaN(Kernel.Native.Dot(distances, distances));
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

    /// <summary>The rows with their missing cells imputed. It also adds each row's conditional covariances to the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ClaimedRows CompleteRows(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        (LowRankCovariance own, double completeMass) = (_covariances[component], rows.Mass);
        Span<double> copies = tile.RowCopies();
        FactorColumns columns = _downdates.Columns(component);
        Columns<double> factorMeans = FactorMeansOf(component, Parts(tile));
        Span<double> work = tile.Scratch(((Factors + Width) * columns.Padded) + Factors), moments = _moments.SecondMoments(sums);
        Span<double> covariance = work[..^Factors], factorMean = work[^Factors..];
        ReadOnlySpan<double> masses = rows.Masses;
        (Gaps gaps, int width, int stride) = (tile.Gaps, Width, factorMeans.Stride);
        foreach (int i in tile.ClaimIncomplete(component))
        {
            ReadOnlySpan<int> missing = gaps.Of(i);
            completeMass -= masses[i];
            if (!Kernel.Native.DowndateCovariance(missing, columns, covariance))
            {
                own.Infer(tile.Rows[i].Values, Mean(component), factorMean, covariance);
            }

            for (int f = 0; f < factorMean.Length; f++)
            {
                factorMean[f] = factorMeans.Values[(f * stride) + i];
            }

            Kernel.Native.ScatterGaps(missing, columns, factorMean, covariance, masses[i], copies[(i * width)..], moments);
        }

        _moments.AddUncertainty(own.PosteriorCovariance, completeMass, sums);
        return rows with { Values = copies, Offsets = tile.CopyOffsets };
    }

    /// <summary>For each component, its projections, which become the factors' means, and then its distances.</summary>
    private Columns<double> Parts(Tile tile) => Derived(tile).Slice(0, (Factors + 1) * Count);

    private Columns<double> Derived(Tile tile) => tile.Derived((Factors + 1) * (Count + 1));

    private Columns<double> FactorMeansOf(int component, Columns<double> parts) =>
        parts.Slice((Factors + 1) * component, Factors);
}
