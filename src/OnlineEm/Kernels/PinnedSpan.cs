namespace OnlineEm.Kernels;

/// <summary>Lets an object hold a caller's span for the length of one call.</summary>
internal readonly unsafe struct PinnedSpan
{
    private readonly double* _start;
    private readonly int _length;

    private PinnedSpan(double* start, int length)
    {
        _start = start;
        _length = length;
    }

    /// <summary>The span. It may be written to only if the caller's could.</summary>
    public Span<double> Span => new(_start, _length);

    /// <summary>Pins the spans while <paramref name="action"/> runs. It must not keep them.</summary>
    public static T Use<T>(
        ReadOnlySpan<double> first, ReadOnlySpan<double> second, ReadOnlySpan<double> third,
        Func<PinnedSpan, PinnedSpan, PinnedSpan, T> action)
    {
        fixed (double* a = first, b = second, c = third)
        {
            return action(new PinnedSpan(a, first.Length), new PinnedSpan(b, second.Length), new PinnedSpan(c, third.Length));
        }
    }
}
