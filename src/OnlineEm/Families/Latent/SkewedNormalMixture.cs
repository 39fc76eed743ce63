using OnlineEm.Families.Elliptical;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of normal distributions with an exponential tail. See <see cref="SkewedNormalFamily"/>.</summary>
public sealed class SkewedNormalMixture : LatentNormalMixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="locations">[clusters][dimension].</param>
    /// <param name="scaleMatrices">[clusters][dimension, dimension]: symmetric, positive definite, of the given shape.</param>
    /// <param name="skews">[clusters][dimension].</param>
    /// <param name="covariance">The shape that the matrices have, and keep through updates.</param>
    public SkewedNormalMixture(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> locations, IReadOnlyList<double[,]> scaleMatrices,
        IReadOnlyList<double[]> skews, CovarianceShape covariance = CovarianceShape.Full)
        : base(KnownEllipses.Create(new SkewedNormalFamily(covariance), weights, locations, scaleMatrices,
            block => Complete(block, Guard.NotNull(skews), null, "rate")))
    { }

    internal SkewedNormalMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: a cluster's skew δ. Its mean is the location plus the skew.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetSkew(int cluster) => Latent.Skew(Checked(cluster)).ToArray();
}
