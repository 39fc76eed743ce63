using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Elliptical;

/// <summary>A block's means and covariance factors in single precision, and which of them are accurate enough in it.</summary>
/// <remarks>
/// Cells are rounded about the columns' centres, by 6e-8 of their size. With the precision matrix P, that changes a log-density
/// by about 6e-8 √Σ P[j, j] (variance[j] + (mean[j] - centre[j])²), and a whitened covariance by 1e-7 Σ P[j, j] variance[j].
/// </remarks>
internal sealed class SingleFactors(EllipticalBlock block)
{
    // These keep the first error near 1e-4, and the second under 0.01, whose square is what it costs the likelihood.
    private const double MostReach = 4e6;
    private const double MostInflation = 1e5;

    // Squares and products then stay far from the ends of a single's range.
    private const double MostVariance = 1e20;
    private const double MostPrecision = 1e16;

    // Below this cost, handing components to other threads takes longer than rounding them.
    private const int LeastSharedNumbers = 20_000;
    private const int ComponentsPerTask = 8;

    private readonly bool[] _isAccurate = new bool[block.Count];
    private readonly double[] _roundings = new double[block.Count];
    private readonly float[] _noPeaks = new float[block.Count];

    public SingleTable Table { get; } = new(block.Count, block.Width, block.IsDiagonal);

    /// <summary>The columns' centres, padded as <see cref="SingleTile.Cells"/> needs.</summary>
    public double[] Centre { get; } = [.. block.Scales.Centres, .. new double[-block.Width & 3]];

    /// <summary>Whether the block's parameters have changed since <see cref="Refresh"/>.</summary>
    public bool IsStale { get; set; } = true;

    /// <summary>The number of components that need doubles.</summary>
    public int Inaccurate { get; private set; }

    public bool IsAccurate(int component) => _isAccurate[component];

    /// <summary>What rounding has added to the log of a component's normalising constant.</summary>
    public double Rounding(int component) => _roundings[component];

    public void Refresh(Workers workers)
    {
        if (!IsStale)
        {
            return;
        }

        int perTask = Table.Values.Length < LeastSharedNumbers ? block.Count : Math.Max(1, block.Count / ComponentsPerTask);
        workers.ForEach((block.Count + perTask - 1) / perTask, (task, _) =>
            Round(task * perTask, Math.Min((task + 1) * perTask, block.Count)));
        (Inaccurate, IsStale) = (_isAccurate.Count(false), false);
    }

    /// <summary>Writes the rows' squared distances from a component, unless they need doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryDistances(Tile tile, int component, Span<double> distances)
    {
        Columns<float> cells = tile.Singles.Cells(Centre), scores = tile.Singles.Scores;
        SingleKernel.Native.Score(cells, Table, _noPeaks, [component], scores);
        SingleKernel.Native.Widen(scores[component], 0, distances);
        Kernel.Native.Rescale(distances, -2, 0);

        // A missing cell or a row that is far beyond every component leaves the rest of the tile to doubles.
        return tile.UsesSingles = Kernel.Native.Dot(distances, distances) < MostVariance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Round(int first, int end)
    {
        using var work = new Rented<double>(block.Width);
        Span<double> centred = work.Span;
        for (int k = first; k < end; k++)
        {
            ReadOnlySpan<double> mean = block.Mean(k), covariance = block.Covariance(k);
            (double inflation, double reach, bool isInRange) = (block.Inflation(k, centred), 0, true);
            for (int j = 0; j < centred.Length; j++)
            {
                double precision = centred[j];
                centred[j] = mean[j] - Centre[j];
                reach += precision * centred[j] * centred[j];
                isInRange &= precision <= MostPrecision && precision >= 1 / MostVariance
                    && covariance[block.DiagonalIndex(j)] <= MostVariance;
            }

            _isAccurate[k] = isInRange && inflation <= MostInflation && inflation + reach <= MostReach;
            _roundings[k] = _isAccurate[k] ? Table.Pack(k, centred, block.Factor(k).Whitening) : 0;
        }
    }
}
