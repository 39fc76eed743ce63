using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>What a <see cref="Tile"/> holds in single precision. Each part is made when it is first needed.</summary>
internal sealed class SingleTile(Tile tile)
{
    private readonly AlignedBuffer _cells = new(), _scores = new(), _weights = new(), _logDensities = new();
    private bool _hasCells, _hasWeights;
    private int _stride;

    /// <summary>Whether the tile's posteriors are in <see cref="Scores"/>, and not among its doubles.</summary>
    public bool HasPosteriors { get; private set; }

    /// <summary>Whether <see cref="Score"/> has prefetched the next rows.</summary>
    public bool HasPrefetched { get; private set; }

    /// <inheritdoc cref="Shortcuts.Negligible"/>
    public float Negligible { get; set; }

    /// <summary>Whether no cell is missing or out of range, once <see cref="Cells"/> has been called.</summary>
    public bool AreFinite { get; private set; }

    /// <summary>One column per component: first log(weight x density) about some origin, then the posteriors.</summary>
    public Columns<float> Scores => View(_scores, tile.ComponentCount);

    public ReadOnlySpan<float> Weights
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            Span<float> weights = _weights.Take<float>(Tile.MaximumRows)[..tile.Length];
            if (!_hasWeights)
            {
                SingleKernel.Native.Narrow(tile.Weights, 0, weights);
                _hasWeights = true;
            }

            return weights;
        }
    }

    /// <summary>Forgets the tile's earlier rows.</summary>
    public void Reset(int capacity, bool keepsWeights)
    {
        (_stride, _hasCells, HasPosteriors, HasPrefetched) = (Columns<float>.StrideFor(capacity), false, false, false);
        _hasWeights &= keepsWeights;
    }

    /// <summary>
    /// The cells less the centre, transposed. The centre is padded to a multiple of 4, and the same in each call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Columns<float> Cells(ReadOnlySpan<double> centre)
    {
        Columns<float> cells = View(_cells, centre.Length);
        if (!_hasCells)
        {
            AreFinite = Transposer.Native.ToSingles(tile.Rows.Block.Values, tile.Offsets, centre, tile.Rows.Width, cells);
            _hasCells = true;
        }

        return cells.Slice(0, tile.Rows.Width);
    }

    /// <summary>Scores the rows, and meanwhile prefetches those that will probably be loaded next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(Columns<float> cells, SingleTable table, ReadOnlySpan<float> peaks, ReadOnlySpan<int> components)
    {
        RowRange rows = tile.Rows;
        ReadOnlySpan<double> rest = rows.Order is null ? rows.Block.Cells[((rows.Start + rows.Count) * rows.Block.Width)..] : [];
        HasPrefetched = SingleKernel.Native.Score(
            cells, table, peaks, components, Scores, rest[..Math.Min(rest.Length, rows.Count * rows.Block.Width)]);
    }

    /// <summary>Turns the scores into posteriors, and fills in the tile's log-densities.</summary>
    /// <returns>False if some row is so far from every component that its scores may have overflowed.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNormalize(double origin)
    {
        const double FarthestMean = 1e6;
        Span<float> logDensities = _logDensities.Take<float>(Tile.MaximumRows)[..tile.Length];
        TileKernel<float>.Native.Posteriors(Scores, tile.Components, logDensities);
        SingleKernel.Native.Widen(logDensities, origin, tile.LogDensities);
        return HasPosteriors = tile.LogLikelihood() > (origin - FarthestMean) * tile.TotalWeight;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Columns<float> View(AlignedBuffer buffer, int width) =>
        new(buffer.Take<float>(width * _stride), width, tile.Length, _stride);
}
