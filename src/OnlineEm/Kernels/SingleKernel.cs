namespace OnlineEm.Kernels;

/// <summary>The hot loops of normal densities in single precision, on cells that are taken about a centre.</summary>
/// <remarks>
/// A vector holds twice as many singles as doubles. Sums are kept in singles for one tile, and then added to doubles.
/// </remarks>
internal abstract class SingleKernel
{
    /// <summary>Rows in the three widest vectors.</summary>
    public const int Strip = 2 * Kernel.Strip;

    /// <summary>A posterior this small is within the rounding error of a row's largest one.</summary>
    public const float NegligiblePosterior = 1e-6f;

    public static SingleKernel Native { get; } = VectorWidth.Native.Singles();

    /// <summary>Writes peak - |W x + offset|² for each listed component, into its column of the scores.</summary>
    /// <returns>Whether there was enough arithmetic to hide the prefetching of <paramref name="next"/> in.</returns>
    public abstract bool Score(
        Columns<float> rows, SingleTable table, ReadOnlySpan<float> peaks, ReadOnlySpan<int> components, Columns<float> scores,
        ReadOnlySpan<double> next = default);

    /// <summary>Like <see cref="Kernel.Select"/>, among the first rows. It may write only the listed ones' masses.</summary>
    public abstract (int Count, double Mass) Select(
        ReadOnlySpan<float> posteriors, ReadOnlySpan<double> rowWeights, int rowCount, float threshold, Span<byte> rows,
        Span<double> masses);

    /// <summary>Like <see cref="Kernel.Scatter"/>. The deviations from the centre are rounded, and not the cells.</summary>
    public abstract void Scatter(ClaimedRows rows, ReadOnlySpan<double> centre, Span<double> sums, Span<double> scratch);

    /// <summary>Rounds values less a number. The length is a whole number of strips.</summary>
    public abstract void Narrow(ReadOnlySpan<double> values, double origin, Span<float> rounded);

    /// <summary>Writes values plus a number. The length is a whole number of strips.</summary>
    public abstract void Widen(ReadOnlySpan<float> values, double origin, Span<double> widened);

    public static int ScatterScratchLength(int rows, int width) => (rows + 2) * Kernel.RoundUp(width, Kernel.Slack);
}
