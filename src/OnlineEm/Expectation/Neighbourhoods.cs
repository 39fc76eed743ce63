using System.Runtime.CompilerServices;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>
/// The state of a truncated E-step (Forster and Lücke 2018; Salwig et al. 2025), which needs its rows in memory.
/// </summary>
/// <remarks>
/// Rows are grouped by their most probable component in the last pass, and a group meets only that component's neighbours: those
/// that took most of the group's mass, and a few of their own neighbours on trial. A whole group shares one list, so the usual
/// kernels serve. A group with no list yet meets every component, and so the first two passes are exact.
/// </remarks>
internal sealed class Neighbourhoods
{
    public const int UsualCandidates = 40;

    // With fewer components than this multiple of the candidates, truncation gains too little.
    private const int LeastReduction = 3;

    // The kernels take at least 24 rows at a time, however few a group has.
    private const int LeastRowsPerComponent = 12;

    // One place in so many goes to a component on trial.
    private const int PlacesPerTrial = 5;

    private readonly int _size, _count;
    private readonly int[] _all, _groups, _starts, _positions, _order;
    private int[] _lists, _revised, _lengths, _revisedLengths;
    private int _passes;

    public Neighbourhoods(int rows, int components, int candidates = UsualCandidates)
    {
        (_size, _count, _all) = (Math.Min(candidates, components), components, [.. Enumerable.Range(0, components)]);
        (_groups, _positions, _order, _starts) = (new int[rows], new int[rows], new int[rows], new int[components + 1]);
        (_lists, _revised) = (new int[components * _size], new int[components * _size]);
        (_lengths, _revisedLengths) = (new int[components], new int[components]);
        for (int i = 0; i < rows; i++)
        {
            _groups[i] = i / Tile.MaximumRows % components;
        }
    }

    /// <summary>The share of the components that a row meets.</summary>
    public double Share => (double)_size / _count;

    /// <summary>The usual truncation, or null if it would not make passes over these rows much faster.</summary>
    public static Neighbourhoods? IfFaster(MixtureModel model, int rows) =>
        model.Count >= LeastReduction * UsualCandidates && rows >= LeastRowsPerComponent * (long)model.Count
        && !model.HasClasses && Array.TrueForAll(model.Blocks, one => one.Block is ITruncatable)
            ? new(rows, model.Count)
            : null;

    /// <summary>The same state, for a model in which the given components are new.</summary>
    public Neighbourhoods Renewing(IEnumerable<int> components)
    {
        var copy = new Neighbourhoods(_groups.Length, _count, _size) { _passes = _passes };
        _groups.CopyTo(copy._groups, 0);
        _revised.CopyTo(copy._revised, 0);
        _revisedLengths.CopyTo(copy._revisedLengths, 0);
        foreach (int k in components)
        {
            copy._revisedLengths[k] = 0;
        }

        return copy;
    }

    /// <summary>Begins a pass, and gives the rows group by group.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RowRange Arrange(RowRange rows)
    {
        (_lists, _revised, _lengths, _revisedLengths) = (_revised, _lists, _revisedLengths, _lengths);
        Array.Clear(_revisedLengths);
        _passes++;

        // A counting sort.
        (int[] groups, int[] starts) = (_groups, _starts);
        Array.Clear(starts);
        foreach (int group in groups)
        {
            starts[group]++;
        }

        for (int group = 1; group < starts.Length; group++)
        {
            starts[group] += starts[group - 1];
        }

        for (int i = groups.Length - 1; i >= 0; i--)
        {
            int place = --starts[groups[i]];
            (_positions[place], _order[place]) = (i, rows.IndexAt(i));
        }

        return rows with { Order = _order, Start = 0 };
    }

    /// <summary>Where a group begins among the arranged rows. One more group begins at their end.</summary>
    public int Start(int group) => _starts[group];

    public int FirstGroupFrom(int position) => _starts.AsSpan().IndexOfAnyInRange(position, int.MaxValue);

    /// <summary>The components that a group meets in this pass. An empty group meets none.</summary>
    public ArraySegment<int> Candidates(int group) => _starts[group] == _starts[group + 1] ? ArraySegment<int>.Empty
        : _lengths[group] == 0 || _size == _count ? _all
        : new ArraySegment<int>(_lists, group * _size, _lengths[group]);

    /// <summary>Moves each row of a tile to the group of its most probable component, for the next pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Note(Tile tile, int first)
    {
        ReadOnlySpan<double> best = tile.Rank()[0][..tile.Count];
        for (int i = 0; i < best.Length; i++)
        {
            _groups[_positions[first + i]] = double.ConvertToIntegerNative<int>(best[i]);
        }
    }

    /// <summary>Makes a group's list for the next pass, from the mass that it gave each of its candidates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Revise(int group, Span<double> masses)
    {
        // The first pass's groups are arbitrary.
        if (_passes == 1 || masses.IsEmpty)
        {
            return;
        }

        Span<int> list = _revised.AsSpan(group * _size, _size);
        int kept = KeepHeaviest(group, masses, list[..(_size - (_size / PlacesPerTrial))]), length = kept;
        ulong state = ((ulong)_passes << 32) | (uint)group;
        for (int attempt = 0; attempt < 2 * (_size - kept) && length < _size; attempt++)
        {
            // Knuth's linear congruential generator, whose high bits are good enough for this.
            state = (state * 6364136223846793005) + 1442695040888963407;
            (int neighbour, ulong draw) = (list[(int)(((state >> 48) * (ulong)kept) >> 16)], (state >> 32) & 0xFFFF);
            int trial = _lengths[neighbour] == 0 || attempt == 0
                ? (int)((draw * (ulong)_count) >> 16)
                : _lists[(neighbour * _size) + (int)((draw * (ulong)_lengths[neighbour]) >> 16)];
            if (!list[..length].Contains(trial))
            {
                list[length++] = trial;
            }
        }

        _revisedLengths[group] = length;
    }

    /// <summary>Lists the group's own component, and then the others that have mass, the heaviest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int KeepHeaviest(int group, Span<double> masses, Span<int> list)
    {
        // An insertion sort, since the candidates are nearly in order from the last pass.
        ReadOnlySpan<int> candidates = Candidates(group);
        using var rented = new Rented<double>(list.Length);
        Span<double> sorted = rented.Span;
        (list[0], sorted[0], int length) = (group, double.PositiveInfinity, 1);
        for (int i = 0; i < masses.Length; i++)
        {
            if (candidates[i] != group && masses[i] > (length < list.Length ? 0 : sorted[^1]))
            {
                int at = length < list.Length ? length++ : length - 1;
                for (; sorted[at - 1] < masses[i]; at--)
                {
                    (sorted[at], list[at]) = (sorted[at - 1], list[at - 1]);
                }

                (sorted[at], list[at]) = (masses[i], candidates[i]);
            }
        }

        return length;
    }
}
