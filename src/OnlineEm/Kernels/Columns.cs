namespace OnlineEm.Kernels;

/// <summary>A column-major matrix whose length is a whole number of <see cref="Kernel.Strip"/>s.</summary>
internal readonly ref struct Columns
{
    public Columns(Span<double> values, int width, int length, int stride)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(length % Kernel.Strip, 0);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(length, stride);
        Values = values[..(width * stride)];
        Width = width;
        Length = length;
        Stride = stride;
    }

    public Span<double> Values { get; }

    /// <summary>The number of columns.</summary>
    public int Width { get; }

    /// <summary>The number of rows, padding included.</summary>
    public int Length { get; }

    /// <summary>The distance from one column to the next.</summary>
    public int Stride { get; }

    public Span<double> this[int column] => Values.Slice(column * Stride, Length);

    /// <summary>Some of the columns.</summary>
    public Columns Slice(int first, int count) => new(Values[(first * Stride)..], count, Length, Stride);

    /// <summary>An odd number of cache lines that holds the rows, so that columns fall in different cache sets.</summary>
    public static int StrideFor(int length) => (Kernel.Padded(length) / Kernel.MaximumLanes | 1) * Kernel.MaximumLanes;
}
