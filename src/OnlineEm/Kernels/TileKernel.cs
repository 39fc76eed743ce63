namespace OnlineEm.Kernels;

/// <summary>The hot loops that run in either precision. <c>T</c> is <see cref="double"/> or <see cref="float"/>.</summary>
internal abstract class TileKernel<T> where T : unmanaged
{
    public static TileKernel<T> Native { get; } = VectorWidth.Native.Tiles<T>();

    /// <summary>Softmax in place: turns the listed columns of log(weight x density) into posteriors.</summary>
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
}
