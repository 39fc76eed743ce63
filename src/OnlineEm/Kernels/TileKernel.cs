namespace OnlineEm.Kernels;

/// <summary>The hot loops that run in either precision. <c>T</c> is <see cref="double"/> or <see cref="float"/>.</summary>
internal abstract class TileKernel<T> where T : unmanaged
{
    public static TileKernel<T> Native { get; } = VectorWidth.Native.Tiles<T>();

    /// <summary>The numbers in a vector.</summary>
    public abstract int Lanes { get; }

    /// <summary>Softmax in place: turns the listed columns of log(weight x density) into posteriors.</summary>
    /// <remarks>In single precision, one below <see cref="SingleKernel.NegligiblePosterior"/> becomes 0.</remarks>
    public abstract void Posteriors(Columns<T> scores, ReadOnlySpan<int> components, Span<T> logDensities);

    /// <summary>Finds each row's two most probable components among those listed. A tie goes to the earlier.</summary>
    /// <param name="posteriors">One column per component.</param>
    /// <param name="components">The columns to compare.</param>
    /// <param name="ranks">Receives three columns: the best component, the runner-up, and its posterior.</param>
    public abstract void Rank(Columns<T> posteriors, ReadOnlySpan<int> components, Columns<T> ranks);

    /// <summary><see cref="Kernel.Select"/> and <see cref="Kernel.Scatter"/> in one, for the narrowest rows.</summary>
    /// <remarks>Those would leave half a vector idle, so it is vectorised across all the rows instead.</remarks>
    /// <returns>The total mass.</returns>
    public abstract double NarrowScatter(
        Columns<T> rows, ReadOnlySpan<T> posteriors, ReadOnlySpan<T> rowWeights, double threshold, ReadOnlySpan<T> centre,
        Span<double> sums);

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
