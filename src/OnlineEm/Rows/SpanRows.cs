using System.Runtime.CompilerServices;
using OnlineEm.Kernels;

namespace OnlineEm.Rows;

/// <summary>Reads row-major cells from a caller's span.</summary>
internal sealed class SpanRows(PinnedSpan cells, int width, PinnedSpan weights) : IRowReader
{
    private int _next;

    /// <summary>Runs <paramref name="action"/> with a way to open the rows, as often as it likes, until it returns.</summary>
    public static T Use<T>(
        ReadOnlySpan<double> rows, int dimension, ReadOnlySpan<double> weights, Func<Func<IRowReader>, T> action)
    {
        CountRows(rows, dimension, weights);
        return PinnedSpan.Use(rows, weights, [], (cells, rowWeights, _) =>
            action(() => new SpanRows(cells, dimension, rowWeights)));
    }

    public static int CountRows(ReadOnlySpan<double> rows, int dimension, ReadOnlySpan<double> weights = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimension);
        int count = rows.Length % dimension == 0
            ? rows.Length / dimension
            : throw new ArgumentException(
                $"{rows.Length} values do not make whole rows of {dimension}. Give the rows one after another.", nameof(rows));
        return weights.IsEmpty || weights.Length == count
            ? count
            : throw new ArgumentException(
                $"There are {weights.Length} weights for {count} rows. Give one weight per row, or none.", nameof(weights));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Read(out Row row, out double weight)
    {
        bool more = _next * width < cells.Span.Length;
        row = more ? new Row(cells.Span.Slice(_next * width, width)) : default;
        weight = more && !weights.Span.IsEmpty ? weights.Span[_next] : 1;
        _next += more ? 1 : 0;
        return more;
    }

    public void Dispose() { }
}
