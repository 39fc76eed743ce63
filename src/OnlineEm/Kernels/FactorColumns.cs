namespace OnlineEm.Kernels;

/// <summary>One factor analyser, stored column by column so that a gap's numbers lie together.</summary>
internal readonly ref struct FactorColumns(int width, int factors, Span<double> values)
{
    /// <summary>After its padded loadings, a column has its mean, the reciprocal of its noise, and the noise to impute.</summary>
    public const int Mean = 0, InverseNoise = 1, ImputedNoise = 2;

    public int Width { get; } = width;

    public int Factors { get; } = factors;

    public int Padded { get; } = Kernel.Padded(factors);

    /// <summary>The distance from one column to the next.</summary>
    public int Stride => Padded + Kernel.MaximumLanes;

    /// <summary>The columns, and then <see cref="Precision"/>.</summary>
    public Span<double> Values { get; } = values[..Length(width, factors)];

    /// <summary>[factors, padded factors]: the factors' posterior precision given a complete row.</summary>
    public Span<double> Precision => Values[(Width * Stride)..];

    public Span<double> this[int column] => Values.Slice(column * Stride, Stride);

    public static int Length(int width, int factors) =>
        ((width + factors) * Kernel.Padded(factors)) + (width * Kernel.MaximumLanes);
}
