using System.Runtime.CompilerServices;

namespace OnlineEm.Kernels;

/// <summary>A column-major matrix whose length is a whole number of <see cref="Kernel.Strip"/>s.</summary>
internal readonly ref struct Columns<T> where T : unmanaged
{
    private const int LineBytes = 64;

    public Columns(Span<T> values, int width, int length, int stride)
    {
        Kernel.Require(length % Kernel.Strip == 0 && length <= stride);
        Values = values[..(width * stride)];
        (Width, Length, Stride) = (width, length, stride);
    }

    public Span<T> Values { get; }

    /// <summary>The number of columns.</summary>
    public int Width { get; }

    /// <summary>The number of rows, padding included.</summary>
    public int Length { get; }

    /// <summary>The distance from one column to the next.</summary>
    public int Stride { get; }

    public Span<T> this[int column] => Values.Slice(column * Stride, Length);

    /// <summary>An odd number of cache lines that holds the rows, so that columns fall in different cache sets.</summary>
    public static int StrideFor(int length)
    {
        int line = LineBytes / Unsafe.SizeOf<T>();
        return ((length + line - 1) / line | 1) * line;
    }

    /// <summary>Some of the columns.</summary>
    public Columns<T> Slice(int first, int count) => new(Values[(first * Stride)..], count, Length, Stride);

    /// <summary>Whether all the listed columns exist.</summary>
    public bool Has(ReadOnlySpan<int> columns) => !columns.ContainsAnyExceptInRange(0, Width - 1);
}
