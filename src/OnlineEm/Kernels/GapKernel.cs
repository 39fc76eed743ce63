namespace OnlineEm.Kernels;

/// <summary>The hot loops for missing cells. <c>T</c> is <see cref="double"/> or <see cref="float"/>.</summary>
internal abstract class GapKernel<T> where T : unmanaged
{
    public static GapKernel<T> Native { get; } = VectorWidth.Native.Gaps<T>();

    /// <summary>The numbers in a vector.</summary>
    public abstract int Lanes { get; }

    /// <summary>Writes the positions of the NaNs, for which there must be room, and counts them.</summary>
    public abstract int ListNaNs(ReadOnlySpan<T> values, Span<int> positions);

    /// <summary>Integrates the missing cells out of some normal densities, with one component in each lane.</summary>
    /// <param name="rows">The cells. What stands in the gaps does not matter.</param>
    /// <param name="gaps">Where the gaps are.</param>
    /// <param name="pack">The components' means and then their precision matrices, as [1 + width, width, lanes].</param>
    /// <param name="components">The component of each lane. There may be fewer than lanes.</param>
    /// <param name="scores">Log-densities with each gap at the component's mean, which become those of the other cells.</param>
    /// <param name="conditionals">
    /// Receives, at each row's <see cref="Gaps.Places"/>, the lower triangle of minus the missing cells' conditional covariance,
    /// and as one more row, the component's mean less their conditional mean.
    /// </param>
    /// <param name="scratch">Room for 2 x width + 1 vectors.</param>
    public abstract void Marginalize(
        Columns<T> rows, Gaps gaps, ReadOnlySpan<T> pack, ReadOnlySpan<int> components, Columns<T> scores, Span<T> conditionals,
        Span<T> scratch);
}
