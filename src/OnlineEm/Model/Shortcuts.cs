using OnlineEm.Kernels;

namespace OnlineEm.Model;

/// <summary>The approximations that training allows for one tile. The default value allows none.</summary>
/// <param name="UsesSingles">Whether single precision may be used where it is accurate enough.</param>
/// <param name="Components">The only components that the rows may belong to, or none for all.</param>
internal readonly record struct Shortcuts(bool UsesSingles, ArraySegment<int> Components = default)
{
    /// <summary>The largest posterior in single precision that is left out of the statistics.</summary>
    public float Negligible { get; init; } = SingleKernel.NegligiblePosterior;
}
