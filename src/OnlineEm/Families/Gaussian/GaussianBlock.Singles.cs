using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Gaussian;

// Scores in single precision.
internal partial class GaussianBlock : ISingleScores
{
    private float[] _peaks = [];
    private double _origin, _excess;

    // The peaks are taken about their mean, which removes the columns' units. The rounded components are a mixture whose weights
    // do not quite sum to 1. With that excess taken off, rounding changes the likelihood only to second order near an optimum.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PreparePeaks(ReadOnlySpan<double> logWeights)
    {
        (_peaks, _origin, _excess) = (_peaks.Length == Count ? _peaks : new float[Count], 0, 0);
        using var weights = new Rented<double>(Count);
        for (int k = 0; k < Count; k++)
        {
            weights.Span[k] = Math.Exp(logWeights[k]);
            _origin += weights.Span[k] * LogPeak(k, logWeights);
        }

        for (int k = 0; k < Count; k++)
        {
            double peak = LogPeak(k, logWeights) - _origin;
            _peaks[k] = (float)peak;
            _excess += Singles.IsAccurate(k) ? weights.Span[k] * (_peaks[k] - peak - Singles.Rounding(k)) : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryScoreSingles(Tile tile, ReadOnlySpan<double> logWeights, out double origin)
    {
        origin = _origin - _excess;
        Columns<float> cells = tile.Singles.Cells(Singles.Centre), scores = tile.Singles.Scores;
        if (!tile.Singles.AreFinite)
        {
            return tile.FindGaps(cells) && TryScoreIncomplete(tile, cells, scores);
        }

        // The accurate components are scored in runs, and each one between those in doubles.
        ReadOnlySpan<int> components = tile.Components;
        int first = 0;
        for (int i = 0; i < components.Length && Singles.Inaccurate > 0; i++)
        {
            if (components[i] is var k && !Singles.IsAccurate(k))
            {
                SingleKernel.Native.Score(cells, Singles.Table, _peaks, components[first..i], scores);
                Span<double> exact = tile.Scratch(tile.Length);
                Factor(k).Distances(tile.Cells, Mean(k), exact);
                Kernel.Native.Rescale(exact, -0.5, LogPeak(k, logWeights));
                SingleKernel.Native.Narrow(exact, _origin, scores[k]);
                first = i + 1;
            }
        }

        tile.Singles.Score(cells, Singles.Table, _peaks, components[first..]);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool HasCancelled(int component, ReadOnlySpan<double> sums, double mass)
    {
        // Beyond this share of a second moment, the squared shift of the mean leaves under four digits for the variance.
        const double MostShift = 0.999;
        bool has = false;
        for (int j = 0; j < Width && !IsDiagonal && Singles.IsAccurate(component); j++)
        {
            has |= sums[j] * sums[j] / mass > MostShift * Math.Max(sums[Moments.SumOf(j, j)], mass * Floor(j));
        }

        return has;
    }
}
