namespace OnlineEm.Families.Elliptical;

/// <summary>The mathematics of a <see cref="CovarianceShape"/>: its parameter count, its M-step and its factor.</summary>
internal abstract class CovarianceStructure
{
    // In the order of the enumeration.
    private static readonly CovarianceStructure[] All =
        [new FullShape(), new TiedShape(), new DiagonalShape(), new SphericalShape()];

    /// <summary>Whether a covariance is stored as its diagonal.</summary>
    public virtual bool IsDiagonal => false;

    /// <summary>Whether rescaling a column leaves the clusters as they are.</summary>
    public virtual bool IsScaleInvariant => true;

    public static CovarianceStructure Of(CovarianceShape shape) => All[(int)shape];

    /// <summary>The numbers in a mean and a covariance.</summary>
    public long MomentLength(int width) => width + (IsDiagonal ? width : (long)width * width);

    public CovarianceFactor NewFactor(int width, double negligibleShare) =>
        IsDiagonal ? new DiagonalFactor(width) : new FullFactor(width, negligibleShare);

    /// <summary>The free parameters of the covariances: each component's own, and those that all share.</summary>
    public abstract (int Own, int Shared) FreeParameters(int width);

    /// <summary>The fewest observations that determine a mean and a covariance.</summary>
    public abstract int MinimumObservations(int width);

    /// <summary>The M-step: replaces the block's unconstrained covariances by the most likely ones of this shape.</summary>
    public virtual void Constrain(EllipticalBlock block, ReadOnlySpan<double> weights) { }
}
