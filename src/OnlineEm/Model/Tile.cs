using System.Runtime.CompilerServices;
using OnlineEm.Kernels;
using OnlineEm.Rows;

namespace OnlineEm.Model;

/// <summary>One thread's working set: a cache-sized run of rows, with their scores under each component.</summary>
/// <remarks>No larger rows x components matrix is ever allocated.</remarks>
/// <param name="parent">For a model's later blocks, the first block's tile, which holds the posteriors.</param>
internal sealed class Tile(Tile? parent = null)
{
    public const int MaximumRows = 8 * Kernel.Strip;

    /// <summary>A posterior (responsibility) this small is left out of a component's statistics.</summary>
    /// <remarks>It falls exponentially with squared distance, so the error in the second moments is of the same order.</remarks>
    public const double NegligiblePosterior = 1e-12;

    private readonly AlignedBuffer _columns = new(), _scores = new(), _scratch = new(), _logDensities = new();
    private readonly AlignedBuffer _weights = new(), _masses = new(), _derived = new(), _copies = new();
    private readonly int[] _offsets = new int[MaximumRows];
    private readonly byte[] _claimed = new byte[MaximumRows];
    private readonly List<Tile> _laterBlocks = [];
    private readonly double[] _logJacobians = new double[MaximumRows], _noiseShares = new double[MaximumRows];
    private RowBlock? _encoded;
    private int _components;
    private int _stride;

    public RowRange Rows { get; private set; }

    public int Count => Rows.Count;

    /// <summary>The number of rows rounded up to whole strips. The padding repeats the last row.</summary>
    public int Length { get; private set; }

    /// <summary>The rows' cells, transposed.</summary>
    public Columns Cells => View(_columns, Rows.Width);

    /// <summary>One column per component: first log(weight x density), then the posteriors.</summary>
    public Columns Scores => View(_scores, _components);

    public Columns Posteriors => (parent ?? this).Scores;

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
    public void Load(RowRange rows, int components, int capacity)
    {
        int width = rows.Block.Width;
        (Rows, HasMissingCells) = (rows, false);
        Length = Kernel.RoundUp(rows.Count, Kernel.Strip);
        _components = components;
        _stride = Columns.StrideFor(capacity);
        Span<double> weights = _weights.Take(MaximumRows)[..Length];
        Span<int> offsets = _offsets.AsSpan(0, Length);
        if (rows.Order is null)
        {
            rows.Block.Weights.Slice(rows.Start, Count).CopyTo(weights);
            for (int i = 0, offset = (rows.Start * width) + rows.FirstColumn; i < offsets.Length; i++, offset += width)
            {
                offsets[i] = offset;
            }
        }
        else
        {
            ReadOnlySpan<double> blockWeights = rows.Block.Weights;
            ReadOnlySpan<int> order = rows.Order.AsSpan(rows.Start, Count);
            for (int i = 0; i < order.Length; i++)
            {
                offsets[i] = (order[i] * width) + rows.FirstColumn;
                weights[i] = blockWeights[order[i]];
            }
        }

        weights[Count..].Clear();
        offsets[Count..].Fill(offsets[Count - 1]);
        if (!rows.Block.IsSparse)
        {
            Kernel.Native.Transpose(rows.Block.Values, offsets, Cells);
        }
    }

    /// <summary>The rows with a posterior for the component that is not negligible. Valid until the next claim.</summary>
    public ClaimedRows Claim(int component)
    {
        Span<double> masses = _masses.Take(MaximumRows)[..Length];
        (int count, double mass) = Kernel.Native.Select(Posteriors[component], Weights, NegligiblePosterior, _claimed, masses);
        ReadOnlySpan<byte> claimed = _claimed.AsSpan(0, count);
        return new ClaimedRows { Values = Rows.Block.Values, Offsets = _offsets, Rows = claimed, Masses = masses, Mass = mass };
    }

    /// <summary>Columns that a family derives from the rows when it scores them, and reuses for their statistics.</summary>
    public Columns Derived(int width) => View(_derived, width);

    /// <summary>Working memory for a family's altered copy of the rows or their masses, valid until the next call.</summary>
    public Span<double> Copies(int length) => _copies.Take(length);

    /// <summary>Working memory for a kernel, valid until the next call.</summary>
    public Span<double> Scratch(int length) => _scratch.Take(length);

    private Columns View(AlignedBuffer buffer, int width) => new(buffer.Take(width * _stride), width, Length, _stride);
}
