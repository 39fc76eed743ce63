namespace OnlineEm.Families.Elliptical;

/// <summary>The input of a constrained M-step, without the constant columns.</summary>
internal readonly ref struct Scatters
{
    /// <summary>[components, width x width], or [components, width] if diagonal. The M-step overwrites them.</summary>
    public Grid Matrices { get; init; }

    /// <summary>[components], summing to 1.</summary>
    public ReadOnlySpan<double> Weights { get; init; }

    /// <summary>[width]: the variances that count as zero.</summary>
    public ReadOnlySpan<double> Floors { get; init; }

    /// <summary>What <see cref="CovarianceStructure.Remember"/> kept of the covariances before this M-step.</summary>
    public Span<double> WarmStart { get; init; }

    public int Count => Weights.Length;

    public int Width => Floors.Length;
}
