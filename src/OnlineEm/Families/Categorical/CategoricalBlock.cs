using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OnlineEm.Initialization;
using OnlineEm.Kernels;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm.Families.Categorical;

/// <summary>Independent categorical columns: the latent class model.</summary>
/// <remarks>
/// The levels of all the columns are numbered in one run of slots. The parameters are each slot's probability, and the statistics
/// its share of the rows. One more slot takes the cells that are missing.
/// </remarks>
internal sealed partial class CategoricalBlock : Block, IPrior, IEmbedding, IImputer, IConditional, IDiagnosable, INoisy
{
    private const double LeastProbability = 1e-12;

    private readonly double _pseudoCount;
    private readonly int[] _firstSlots;
    private readonly int _padded;

    // [slots, padded components]: the log-probability of one of the slot's values.
    private readonly double[] _table;

    public CategoricalBlock(ColumnScales scales, int count, double pseudoCount)
        : base(scales, count, scales.Details.Sum(Levels.CountOf))
    {
        (_pseudoCount, _padded, _firstSlots) = (pseudoCount, Kernel.Padded(count), new int[Width + 1]);
        ColumnLevels = [.. Enumerable.Range(0, Width).Select(j => Levels.Of(scales.DetailsOf(j)))];
        for (int j = 0; j < Width; j++)
        {
            _firstSlots[j + 1] = _firstSlots[j] + ColumnLevels[j].Count;
            for (int k = 0; k < count; k++)
            {
                ColumnLevels[j].Shares.CopyTo(Probabilities(k, j));
            }
        }

        (Layout, _table) = (new(MissingSlot + 1), new double[(MissingSlot + 1) * _padded]);
    }

    public Levels[] ColumnLevels { get; }

    public override StatisticLayout Layout { get; }

    public override (int Own, int Shared) FreeParameters => (ColumnLevels.Sum(levels => Math.Max(0, levels.Count - 1)), 0);

    public override double MinimumObservations => 1;

    public override (double Density, double MStep) Cost => (20 + (12.0 * Width), 100.0 * Parameters.Length);

    private int MissingSlot => _firstSlots[^1];

    private double[] LogShares => field ??= [.. ColumnLevels.SelectMany(levels => levels.LogShares), 0];

    public Span<double> Probabilities(int component, int column) => ParametersOf(component)[SlotsOf(column)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(Tile tile, ReadOnlySpan<double> logWeights)
    {
        Columns<double> scores = tile.Scores;
        Span<int> slots = Slots(tile);
        Span<double> sums = tile.Scratch(_padded);
        scores.Values.Clear();
        FindSlots(tile.Cells, tile.Count, slots);
        for (int i = 0; i < tile.Count; i++)
        {
            Kernel.Native.SumRows(slots.Slice(i * Width, Width), _table, sums);
            for (int k = 0; k < Count; k++)
            {
                scores.Values[(k * scores.Stride) + i] = sums[k] + logWeights[k];
            }
        }
    }

    public override void Score(Row row, ReadOnlySpan<double> logWeights, Span<double> scores)
    {
        using var slots = new Rented<int>(Width);
        using var sums = new Rented<double>(_padded);
        for (int j = 0; j < Width; j++)
        {
            slots.Span[j] = SlotOf(j, row.Values[j]);
        }

        Kernel.Native.SumRows(slots.Span, _table, sums.Span);
        TensorPrimitives.Add(sums.Span[..Count], logWeights, scores);
    }

    // Each level's expected count, plus its part of the pseudo-count, normalised. A column never seen keeps its parameters.
    public override void Maximize(ReadOnlySpan<double> statistics, double mass, Span<double> parameters)
    {
        for (int j = 0; j < Width; j++)
        {
            Span<double> own = parameters[SlotsOf(j)];
            ReadOnlySpan<double> shares = statistics[SlotsOf(j)];
            double total = _pseudoCount;
            for (int level = 0; level < own.Length; level++)
            {
                total += mass * Math.Max(0, shares[level]);
            }

            for (int level = 0; level < own.Length && total > 0; level++)
            {
                double count = (mass * Math.Max(0, shares[level])) + (_pseudoCount * ColumnLevels[j].Shares[level]);
                own[level] = Math.Max(count / total, LeastProbability);
            }
        }
    }

    public override bool Prepare(int component)
    {
        for (int j = 0; j < Width; j++)
        {
            ReadOnlySpan<double> own = Probabilities(component, j);
            for (int level = 0; level < own.Length; level++)
            {
                LogProbabilities(j, level)[component] = Math.Log(own[level] / ColumnLevels[j].ValuesIn(level));
            }
        }

        return false;
    }

    public override void Sample(int component, Random random, Span<double> row)
    {
        for (int j = 0; j < Width; j++)
        {
            row[j] = ColumnLevels[j].Sample(Probabilities(component, j), random);
        }
    }

    // Noise has the levels' overall shares.
    public double LogNoiseDensity(ReadOnlySpan<double> row)
    {
        double total = 0;
        for (int j = 0; j < Width; j++)
        {
            total += ColumnLevels[j].Find(row[j]) is >= 0 and int level ? ColumnLevels[j].LogShares[level] : 0;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddLogNoiseDensities(Tile tile, Span<double> totals)
    {
        ReadOnlySpan<int> slots = Slots(tile);
        ReadOnlySpan<double> logShares = LogShares;
        for (int i = 0; i < tile.Count; i++)
        {
            double total = 0;
            foreach (int slot in slots.Slice(i * Width, Width))
            {
                total += logShares[slot];
            }

            totals[i] += total;
        }
    }

    public double LogPrior()
    {
        double total = 0;
        for (int j = 0; j < Width; j++)
        {
            for (int level = 0; level < ColumnLevels[j].Count; level++)
            {
                total += ColumnLevels[j].Shares[level] * TensorPrimitives.Sum<double>(LogProbabilities(j, level));
            }
        }

        return _pseudoCount * total;
    }

    // One indicator per level, less its mean. Two rows that differ in a column are then as far apart as two random rows are in a
    // standardised one.
    public Points Embed(RowRange rows, StartKind kind, Random random) =>
        Points.From(rows, Math.Max(1, MissingSlot), Indicate);

    /// <summary>A category has no mean, so a gap gets the most probable level.</summary>
    public void Impute(Span<double> row, ReadOnlySpan<double> posteriors)
    {
        for (int j = 0; j < Width; j++)
        {
            double[] chances = new double[double.IsNaN(row[j]) ? ColumnLevels[j].Count : 0];
            for (int k = 0; k < Count && chances.Length > 0; k++)
            {
                TensorPrimitives.MultiplyAdd(Probabilities(k, j), posteriors[k], chances, chances);
                row[j] = ColumnLevels[j].Values[TensorPrimitives.IndexOfMax<double>(chances)];
            }
        }
    }

    public void Condition(int component, ReadOnlySpan<double> row, Span<CellLaw?> laws)
    {
        for (int j = 0; j < Width; j++)
        {
            laws[j] = double.IsNaN(row[j]) ? ColumnLevels[j].LawOf(Probabilities(component, j).ToArray()) : null;
        }
    }

    public IEnumerable<MixtureWarning> Diagnose(BlockStatistics statistics, RowRange sample, long rows)
    {
        RowRange part = sample.Spread(10_000);
        int[] counts = new int[Width];
        for (int i = 0; i < part.Count; i++)
        {
            ReadOnlySpan<double> row = part[i].Values;
            for (int j = 0; j < Width; j++)
            {
                counts[j] += !double.IsNaN(row[j]) && ColumnLevels[j].Find(row[j]) < 0 ? 1 : 0;
            }
        }

        int[] unseen = [.. Enumerable.Range(0, Width).Where(j => counts[j] > 0.02 * part.Count)],
            scattered =
                [.. Enumerable.Range(0, Width).Where(j => ColumnLevels[j] is { Pooled: > 1, Shares: [.., > 0.5] })];
        if (unseen.Length > 0)
        {
            yield return new(MixtureWarningKind.UnusedLevels,
                "Over 2% of the values in `#columns` are levels that the first fit did not see. "
                    + "They count as missing; fit again to learn them.",
                unseen);
        }

        if (scattered.Length > 0)
        {
            yield return new(MixtureWarningKind.UnusedLevels,
                "Most values in `#columns` are rare, and were pooled into one level. "
                    + "Ids, free text and measurements are not categories.",
                scattered);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Accumulate(int component, Tile tile, ClaimedRows rows, Span<double> sums)
    {
        ReadOnlySpan<int> slots = Slots(tile);
        foreach (int i in rows.Rows)
        {
            double mass = rows.Masses[i];
            foreach (int slot in slots.Slice(i * Width, Width))
            {
                sums[slot] += mass;
            }
        }
    }

    private void Indicate(Row row, Span<double> point)
    {
        for (int j = 0; j < Width; j++)
        {
            if (ColumnLevels[j].Find(row.Values[j]) is >= 0 and int level)
            {
                TensorPrimitives.Negate(ColumnLevels[j].Shares, point[SlotsOf(j)]);
                point[_firstSlots[j] + level]++;
            }
        }
    }

    private Span<double> LogProbabilities(int column, int level) => _table.AsSpan((_firstSlots[column] + level) * _padded, Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(int column, double value) =>
        ColumnLevels[column].Find(value) is >= 0 and int level ? _firstSlots[column] + level : MissingSlot;

    private Range SlotsOf(int column) => _firstSlots[column].._firstSlots[column + 1];

    /// <summary>[rows, columns]: each cell's slot, which scoring finds and the statistics use again.</summary>
    private Span<int> Slots(Tile tile) => MemoryMarshal.Cast<double, int>(tile.Copies(Tile.MaximumRows * Width / 2));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindSlots(Columns<double> cells, int count, Span<int> slots)
    {
        // Column by column, so that one index at a time is in registers and cache.
        (int width, int missing) = (Width, MissingSlot);
        for (int j = 0; j < width; j++)
        {
            (LevelIndex index, int first, int at) = (ColumnLevels[j].Index, _firstSlots[j], j);
            foreach (double cell in cells[j][..count])
            {
                int level = index.Find(cell);
                slots[at] = level < 0 ? missing : first + level;
                at += width;
            }
        }
    }
}
