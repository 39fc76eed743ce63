namespace OnlineEm.Families.Elliptical;

/// <summary>The mathematics of a <see cref="CovarianceShape"/>: its parameter count, its M-step and its factor.</summary>
internal abstract class CovarianceStructure
{
    // In the order of the enumeration.
    private static readonly CovarianceStructure[] All =
    [
        new FullShape(),
        new TiedShape(),
        new DiagonalShape(),
        new SphericalShape(),
        new ColumnAxesShape(VarianceRule.Single),
        new ColumnAxesShape(VarianceRule.Equal),
        new ColumnAxesShape(VarianceRule.Proportional),
        new ColumnAxesShape(VarianceRule.EqualVolume),
        new ProportionalShape(),
        new CommonAxesShape(VarianceRule.EqualVolume),
        new CommonAxesShape(VarianceRule.Free),
        new OwnAxesShape(VarianceRule.Equal),
        new OwnAxesShape(VarianceRule.Proportional),
        new EqualVolumeShape(),
    ];

    /// <summary>Whether a covariance is stored as its diagonal.</summary>
    public virtual bool IsDiagonal => false;

    /// <summary>Whether rescaling a column leaves the clusters as they are.</summary>
    public virtual bool IsScaleInvariant => !IsSpherical;

    /// <summary>Whether all columns have one variance, so that a start must not standardise them.</summary>
    public virtual bool IsSpherical => false;

    public static CovarianceStructure Of(CovarianceShape shape) => All[(int)shape];

    /// <summary>The numbers in a mean and a covariance.</summary>
    public long MomentLength(int width) => width + (IsDiagonal ? width : (long)width * width);

    public CovarianceFactor NewFactor(int width, double negligibleShare) =>
        IsDiagonal ? new DiagonalFactor(width) : new FullFactor(width, negligibleShare);

    /// <summary>The free parameters of the covariances: each component's own, and those that all share.</summary>
    public abstract (int Own, int Shared) FreeParameters(int width);

    /// <summary>The fewest observations that determine a mean and a covariance.</summary>
    public abstract int MinimumObservations(int width);

    /// <summary>The rough multiply-adds in <see cref="Constrain"/>, beyond one pass over the covariances.</summary>
    public virtual double Cost(int count, int width) => 0;

    /// <summary>How many numbers <see cref="Remember"/> writes. It is 0 if the M-step has a closed form.</summary>
    public virtual int WarmStartLength(int count, int width) => 0;

    /// <summary>Notes where an iterative M-step starts, before the block's covariances are overwritten by scatters.</summary>
    /// <remarks>It reads only the parameters, so a loaded model goes on exactly as the saved one would.</remarks>
    public virtual void Remember(EllipticalBlock block, Span<double> warmStart) { }

    /// <summary>The M-step: replaces the block's unconstrained covariances by the most likely ones of this shape.</summary>
    public virtual void Constrain(EllipticalBlock block, ReadOnlySpan<double> weights) { }
}
