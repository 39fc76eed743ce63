using System.Runtime.CompilerServices;

namespace OnlineEm.Rows;

/// <summary>
/// A uniform sample of a stream of unknown length, in stream order. Each time the memory budget is reached, the sample
/// and the rate at which it admits rows shrink by the same factor, so every row has had the same chance.
/// </summary>
internal sealed class RowSample(long memoryBudget, bool sparse, Random random)
{
    private const double Shrink = 0.8;

    // Labels may be so few that a uniform sample would lose a class, so the first rows of each are kept beside it.
    private const int RowsPerClass = 32;

    private readonly SortedDictionary<int, RowBlock> _classes = [];
    private RowBlock? _rows;
    private VaryingColumns? _varying;
    private double _rate = 1;
    private long _offered;

    /// <summary>The sampled rows. Before the first row, whose length it takes, the block is an empty stand-in.</summary>
    public RowBlock Rows => _rows ?? new RowBlock(1);

    /// <summary>Whether every row offered is still here.</summary>
    public bool IsComplete => _rate == 1;

    public bool IsFull => _rows is { IsFull: true };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offer(Row row, double weight)
    {
        _rows ??= new RowBlock(row.Width, memoryBudget, sparse);
        while (_rows.IsFull)
        {
            if (IsComplete && !sparse)
            {
                _varying = new VaryingColumns(row.Width);
                for (int i = 0; i < _rows.Count; i++)
                {
                    _varying.Offer(_rows[i], _rows.Weights[i]);
                }
            }

            _rows.Thin(Shrink, random);
            _rate *= Shrink;
        }

        _offered++;
        _varying?.Offer(row, weight);
        if (row.Label > 0)
        {
            KeepForClass(row, weight);
        }

        if (IsComplete || random.NextDouble() < _rate)
        {
            _rows.Add(row, weight);
        }
    }

    /// <summary>Ends the stream, and gives a sample that has every class, and in which a column varies if it did.</summary>
    public RowBlock Finish()
    {
        _varying?.Supplement(Rows);
        var sampled =
            Enumerable.Range(0, IsComplete || _classes.Count == 0 ? 0 : Rows.Count).CountBy(Rows.LabelAt).ToDictionary();
        foreach ((int label, RowBlock kept) in _classes)
        {
            // A sample of as many rows as the stream would pass for the stream itself.
            for (int i = sampled.GetValueOrDefault(label); i < kept.Count && Rows.Count + 1 < _offered; i++)
            {
                Rows.Add(kept[i], kept.Weights[i]);
            }
        }

        return Rows;
    }

    private void KeepForClass(Row row, double weight)
    {
        if (!_classes.TryGetValue(row.Label, out RowBlock? kept))
        {
            _classes[row.Label] = kept = new RowBlock(row.Width, sparse: sparse);
        }

        if (kept.Count < RowsPerClass)
        {
            kept.Add(row, weight);
        }
    }
}
