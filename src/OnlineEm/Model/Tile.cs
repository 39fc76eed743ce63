using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>One thread's working set: a cache-sized run of rows, with their scores under each component.</summary>
/// <remarks>No larger rows x components matrix is ever allocated.</remarks>
internal sealed class Tile
{
    public const int MaximumRows = 8 * Kernel.Strip;

    /// <summary>A posterior (responsibility) this small is left out of a component's statistics.</summary>
    /// <remarks>It falls exponentially with squared distance, so the error in the second moments is of the same order.</remarks>
    public const double NegligiblePosterior = 1e-12;

    // Beyond these total weights, products in single precision could overflow or turn subnormal.
    private const double LeastSingleWeight = 1e-7;
    private const double MostSingleWeight = 1e12;

    private readonly AlignedBuffer _columns = new(), _scores = new(), _scratch = new(), _logDensities = new();
    private readonly AlignedBuffer _weights = new(), _masses = new(), _derived = new(), _copies = new(), _conditionals = new();
    private readonly int[] _offsets = new int[MaximumRows];
    private readonly byte[] _claimed = new byte[MaximumRows];
    private readonly List<Tile> _laterBlocks = [];
    private readonly double[] _logJacobians = new double[MaximumRows], _noiseShares = new double[MaximumRows];
    private readonly Tile _first;
    private RowBlock? _encoded;
    private int[] _all = [];
    private ArraySegment<int> _listed;
    private bool _hasCells, _hasRowCopies;
    private int _stride;

    // The number of weights, if they are all 1, so that the next rows may keep them.
    private int _unitWeights;

    /// <summary>A model's later blocks give the first block's tile, which holds the posteriors.</summary>
    public Tile(Tile? first = null) => (_first, Singles) = (first ?? this, new SingleTile(this));

    public RowRange Rows { get; private set; }

    public int Count => Rows.Count;

    /// <summary>The number of rows rounded up to whole strips. The padding repeats the last row.</summary>
    public int Length { get; private set; }

    /// <summary>The number of the model's components.</summary>
    public int ComponentCount { get; private set; }

    /// <summary>The components that the rows may belong to. A block need not score the others.</summary>
    public ReadOnlySpan<int> Components => _listed;

    public ReadOnlySpan<int> AllComponents => _all.AsSpan(0, ComponentCount);

    /// <summary>Whether <see cref="Components"/> is a selection, and not all of them in order.</summary>
    public bool IsTruncated { get; private set; }

    /// <summary>Whether a block may work in single precision, where that is accurate enough.</summary>
    public bool UsesSingles { get; set; }

    public SingleTile Singles { get; }

    /// <summary>The sum of the rows' weights, as they were loaded.</summary>
    public double TotalWeight { get; private set; }

    /// <summary>Where each row begins among the values of its block.</summary>
    public ReadOnlySpan<int> Offsets => _offsets.AsSpan(0, Length);

    /// <summary>The rows' cells, transposed when first needed.</summary>
    public Columns<double> Cells => _hasCells ? View(_columns, Rows.Width) : Transpose();

    /// <summary>One column per component: first log(weight x density), then the posteriors.</summary>
    public Columns<double> Scores => View(_scores, ComponentCount);

    public Columns<double> Posteriors => _first.Scores;

    /// <summary>The missing cells, after <see cref="FindGaps"/>.</summary>
    public Gaps Gaps => field ??= new Gaps(MaximumRows);

    /// <summary>Whether any row has a NaN cell. A family that accepts them sets it while it scores.</summary>
    public bool HasMissingCells { get; set; }

    /// <summary>Where each row begins in <see cref="Copies"/>, for the family to fill in.</summary>
    public int[] CopyOffsets { get; } = new int[MaximumRows];

    public Span<double> LogDensities => _logDensities.Take(MaximumRows)[..Length];

    /// <summary>For a model with an encoder, the log of each row's Jacobian.</summary>
    public Span<double> LogJacobians => _logJacobians;

    /// <summary>For a model with a noise component, each row's probability of being noise.</summary>
    public Span<double> NoiseShares => _noiseShares;

    /// <summary>The rows' weights, and 0 in the padding.</summary>
    public ReadOnlySpan<double> Weights => _weights.Take(MaximumRows)[..Length];

    private Span<double> Masses => _masses.Take(MaximumRows)[..Length];

    /// <summary>The rows in a tile.</summary>
    /// <remarks>Wider rows get fewer, so that the transposed cells stay close to the first-level cache.</remarks>
    public static int Capacity(int width) => width <= 24 ? MaximumRows : width <= 128 ? MaximumRows / 2 : MaximumRows / 4;

    /// <summary>An empty block for the encoded rows, valid until the next call.</summary>
    public RowBlock EmptyRows(int width)
    {
        _encoded = _encoded?.Width == width ? _encoded : new RowBlock(width, MaximumRows * (width + 2L) * sizeof(double));
        _encoded.Clear();
        return _encoded;
    }

    /// <summary>Takes the given share off each row's weight.</summary>
    public void Discount(ReadOnlySpan<double> shares)
    {
        Span<double> weights = _weights.Take(MaximumRows)[..Count];
        _unitWeights = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] *= 1 - shares[i];
        }
    }

    /// <summary>The tile in which a model's block works. The first block has this one.</summary>
    public Tile OfBlock(int index)
    {
        while (_laterBlocks.Count < index)
        {
            _laterBlocks.Add(new Tile(this));
        }

        return index == 0 ? this : _laterBlocks[index - 1];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(RowRange rows, int components, int capacity, Shortcuts shortcuts = default)
    {
        int width = rows.Block.Width;
        (Rows, ComponentCount, HasMissingCells, _hasCells, _hasRowCopies) = (rows, components, false, false, false);
        Length = Kernel.RoundUp(rows.Count, shortcuts.UsesSingles ? SingleKernel.Strip : Kernel.Strip);
        _stride = Columns<double>.StrideFor(capacity);
        _all = _all.Length >= components ? _all : [.. Enumerable.Range(0, components)];
        IsTruncated = shortcuts.Components.Count > 0;
        _listed = IsTruncated ? shortcuts.Components : new(_all, 0, components);
        bool keepsWeights = !rows.Block.IsWeighted && _unitWeights == rows.Count;
        Singles.Reset(capacity, keepsWeights);
        Singles.Negligible = shortcuts.Negligible;
        if (!keepsWeights)
        {
            LoadWeights();
        }

        UsesSingles = shortcuts.UsesSingles && TotalWeight is >= LeastSingleWeight and <= MostSingleWeight;
        Span<int> offsets = _offsets.AsSpan(0, Length);
        if (rows.Order is null)
        {
            var starts = Vector.CreateSequence((rows.Start * width) + rows.FirstColumn, width);
            for (int i = 0; i < Count; i += Vector<int>.Count, starts += new Vector<int>(Vector<int>.Count * width))
            {
                starts.CopyTo(_offsets, i);
            }
        }
        else
        {
            ReadOnlySpan<int> order = rows.Order.AsSpan(rows.Start, Count);
            for (int i = 0; i < order.Length; i++)
            {
                offsets[i] = (order[i] * width) + rows.FirstColumn;
            }
        }

        for (int i = Count; i < offsets.Length; i++)
        {
            offsets[i] = offsets[Count - 1];
        }
    }

    /// <summary>The weighted sum of the log-densities.</summary>
    public double LogLikelihood() => Kernel.Native.Dot(Weights, LogDensities);

    /// <summary>Fills in <see cref="Gaps"/> and <see cref="HasMissingCells"/>, and returns the latter.</summary>
    public bool FindGaps<T>(Columns<T> cells) where T : unmanaged
    {
        Gaps.Find(cells, Count);
        return HasMissingCells = Gaps.Entries > 0;
    }

    /// <summary>The rows with gaps that <see cref="Claim(int)"/> lists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> ClaimIncomplete(int component) => Singles.HasPosteriors
        ? Gaps.IncompleteAbove<float>(Singles.Scores[component], Singles.Negligible)
        : Gaps.IncompleteAbove<double>(Posteriors[component], NegligiblePosterior);

    /// <summary>The rows with a posterior for the component that is not negligible. Valid until the next claim.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ClaimedRows Claim(int component) => Singles.HasPosteriors
        ? Claimed(SingleKernel.Native.Select(Singles.Scores[component], Weights, Count, Singles.Negligible, _claimed, Masses))
        : Claim(Posteriors[component]);

    /// <summary>The same for any shares of the rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ClaimedRows Claim(ReadOnlySpan<double> shares) =>
        Claimed(Kernel.Native.Select(shares, Weights, NegligiblePosterior, _claimed, Masses));

    /// <summary>
    /// Writes each row's most probable component, its runner-up, and the runner-up's posterior, as three columns.
    /// </summary>
    /// <remarks>They are valid until the next use of <see cref="Scratch"/>.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Columns<double> Rank()
    {
        Span<double> work = _scratch.Take(5 * MaximumRows);
        var ranks = new Columns<double>(work, 3, Length, Length);
        if (Singles.HasPosteriors)
        {
            var singles = new Columns<float>(MemoryMarshal.Cast<double, float>(work[(3 * MaximumRows)..]), 3, Length, Length);
            TileKernel<float>.Native.Rank(Singles.Scores, Components, singles);
            SingleKernel.Native.Widen(singles.Values, 0, ranks.Values);
        }
        else
        {
            TileKernel<double>.Native.Rank(Scores, Components, ranks);
        }

        return ranks;
    }

    /// <summary>
    /// The rows themselves in <see cref="Copies"/>, at <see cref="CopyOffsets"/>. They are copied once per tile.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<double> RowCopies()
    {
        int width = Rows.Width;
        Span<double> copies = Copies((_stride * width) + Kernel.Slack);
        int run = Rows.Order is null && width == Rows.Block.Width ? Count : 1;
        for (int i = 0; i < Count && !_hasRowCopies; i += run)
        {
            Rows.Block.Values.Slice(_offsets[i], run * width).CopyTo(copies[(i * width)..]);
        }

        for (int i = 0; i < Count && !_hasRowCopies; i++)
        {
            CopyOffsets[i] = i * width;
        }

        _hasRowCopies = true;
        return copies;
    }

    /// <summary>What a family infers about the missing cells when it scores the rows, and reuses for their statistics.</summary>
    public Span<T> Conditionals<T>(int length) where T : unmanaged => _conditionals.Take<T>(length);

    /// <summary>Columns that a family derives from the rows when it scores them, and reuses for their statistics.</summary>
    public Columns<double> Derived(int width) => View(_derived, width);

    /// <summary>Working memory for a family's altered copy of the rows or their masses, valid until the next call.</summary>
    public Span<double> Copies(int length) => _copies.Take(length);

    /// <summary>Working memory for a kernel, valid until the next call.</summary>
    public Span<double> Scratch(int length) => _scratch.Take(length);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadWeights()
    {
        (RowRange rows, _unitWeights) = (Rows, Rows.Block.IsWeighted ? 0 : Count);
        Span<double> weights = _weights.Take(MaximumRows);
        for (int i = 0; i < rows.Count; i++)
        {
            weights[i] = rows.Block.IsWeighted ? rows.WeightAt(i) : 1;
        }

        weights[Count..].Clear();
        TotalWeight = Kernel.Native.Sum(Weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ClaimedRows Claimed((int Count, double Mass) found) => new()
    {
        Values = Rows.Block.Values,
        Offsets = _offsets,
        Rows = _claimed.AsSpan(0, found.Count),
        Masses = Masses,
        Mass = found.Mass,
    };

    private Columns<double> Transpose()
    {
        Columns<double> cells = View(_columns, Rows.Width);
        Transposer.Native.ToDoubles(Rows.Block.Values, Offsets, cells);
        _hasCells = true;
        return cells;
    }

    private Columns<double> View(AlignedBuffer buffer, int width) => new(buffer.Take(width * _stride), width, Length, _stride);
}
