using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OnlineEm.Families.Elliptical;
using OnlineEm.Kernels;
using OnlineEm.Model;

namespace OnlineEm.Families.Gaussian;

/// <summary>
/// Full precision matrices with one component in each SIMD lane, by which a tile's missing cells are integrated out.
/// </summary>
/// <param name="block">The components.</param>
/// <param name="origin">What has been subtracted from the cells.</param>
internal sealed class PrecisionPack<T>(EllipticalBlock block, double[] origin) where T : unmanaged, INumber<T>
{
    // Beyond these sizes, of the pack and of what a tile keeps of its rows, they are taken one at a time.
    private const long MostPacked = 1 << 24;
    private const long MostConditionals = 1 << 22;

    private readonly AlignedBuffer _all = new();
    private volatile bool _isFresh;

    private static int Lanes => GapKernel<T>.Native.Lanes;

    private int GroupLength => (1 + block.Width) * block.Width * Lanes;

    public void Invalidate() => _isFresh = false;

    /// <summary>Whether the tile's gaps are few enough, and the model is small enough.</summary>
    public bool Suits(Tile tile) => Kernel.RoundUp(tile.Components.Length, Lanes) is var padded
        && (1L + block.Width) * block.Width * padded <= MostPacked && tile.Gaps.Entries * padded <= MostConditionals;

    /// <summary>Turns scores with each gap at the component's mean into those of the observed cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Marginalize(Tile tile, Columns<T> cells, Columns<T> scores)
    {
        ReadOnlySpan<int> components = tile.Components;
        int perGroup = (int)tile.Gaps.Entries * Lanes, room = ((2 * block.Width) + 1) * Lanes;
        Span<T> conditionals = ConditionalsOf(tile), work = MemoryMarshal.Cast<double, T>(tile.Scratch(room + GroupLength));
        for (int first = 0, group = 0; first < components.Length; first += Lanes, group++)
        {
            ReadOnlySpan<int> own = components[first..Math.Min(first + Lanes, components.Length)];
            ReadOnlySpan<T> pack = tile.IsTruncated ? Pack(own, work[room..]) : All(components)[(group * GroupLength)..];
            GapKernel<T>.Native.Marginalize(cells, tile.Gaps, pack, own, scores, conditionals[(group * perGroup)..], work);
        }
    }

    /// <summary>
    /// Writes the claimed rows' conditional means into their gaps, and adds the conditional covariances to the sums.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Complete(int component, Tile tile, ClaimedRows rows, Span<double> copies, Moments layout, Span<double> sums)
    {
        ReadOnlySpan<T> own = LaneOf(component, tile);
        ReadOnlySpan<double> mean = block.Mean(component);
        (Gaps gaps, int lanes) = (tile.Gaps, Lanes);
        foreach (int i in tile.ClaimIncomplete(component))
        {
            int at = AddCovariance(own, (int)gaps.Places[i] * lanes, lanes, gaps.Of(i), rows.Masses[i], layout, sums);
            foreach (int column in gaps.Of(i))
            {
                copies[(i * mean.Length) + column] = mean[column] - double.CreateTruncating(own[at]);
                at += lanes;
            }
        }
    }

    /// <summary>The same for a narrow tile, in its transposed cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void CompleteNarrow(
        int component, Tile tile, Columns<T> cells, ReadOnlySpan<T> mean, ReadOnlySpan<T> posteriors, ReadOnlySpan<T> weights,
        Moments layout, Span<double> sums)
    {
        ReadOnlySpan<T> own = LaneOf(component, tile);
        (Gaps gaps, int lanes) = (tile.Gaps, Lanes);
        foreach (int i in tile.ClaimIncomplete(component))
        {
            double mass = double.CreateTruncating(posteriors[i] * weights[i]);
            int at = AddCovariance(own, (int)gaps.Places[i] * lanes, lanes, gaps.Of(i), mass, layout, sums);
            foreach (int column in gaps.Of(i))
            {
                cells.Values[(column * cells.Stride) + i] = mean[column] - own[at];
                at += lanes;
            }
        }
    }

    /// <returns>Where the row's matrix goes on, after the covariance.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AddCovariance(
        ReadOnlySpan<T> own, int at, int lanes, ReadOnlySpan<int> missing, double mass, Moments layout, Span<double> sums)
    {
        for (int a = 0; a < missing.Length; a++)
        {
            int row = layout.SumOf(missing[a], 0);
            foreach (int column in missing[..(a + 1)])
            {
                sums[row + column] -= mass * double.CreateTruncating(own[at]);
                at += lanes;
            }
        }

        return at;
    }

    private static Span<T> LaneOf(int component, Tile tile)
    {
        (int group, int lane) = Math.DivRem(tile.IsTruncated ? tile.Components.IndexOf(component) : component, Lanes);
        return ConditionalsOf(tile)[((group * (int)tile.Gaps.Entries * Lanes) + lane)..];
    }

    private static Span<T> ConditionalsOf(Tile tile) =>
        tile.Conditionals<T>((int)tile.Gaps.Entries * Kernel.RoundUp(tile.Components.Length, Lanes));

    // Many threads may score with one model, and the first to need the pack makes it.
    private Span<T> All(ReadOnlySpan<int> components)
    {
        int length = (block.Count + Lanes - 1) / Lanes * GroupLength;
        if (!_isFresh)
        {
            lock (_all)
            {
                for (int first = 0; first < block.Count && !_isFresh; first += Lanes)
                {
                    Pack(components[first..Math.Min(first + Lanes, block.Count)],
                        _all.Take<T>(length)[(first / Lanes * GroupLength)..]);
                }

                _isFresh = true;
            }
        }

        return _all.Take<T>(length);
    }

    // The spare lanes repeat the last component.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<T> Pack(ReadOnlySpan<int> components, Span<T> pack)
    {
        for (int lane = 0, lanes = Lanes; lane < lanes; lane++)
        {
            int k = components[Math.Min(lane, components.Length - 1)], at = lane;
            ReadOnlySpan<double> mean = block.Mean(k);
            for (int j = 0; j < mean.Length; j++, at += lanes)
            {
                pack[at] = T.CreateTruncating(mean[j] - origin[j]);
            }

            foreach (double precision in ((FullFactor)block.Factor(k)).PrecisionMatrix())
            {
                pack[at] = T.CreateTruncating(precision);
                at += lanes;
            }
        }

        return pack;
    }
}
