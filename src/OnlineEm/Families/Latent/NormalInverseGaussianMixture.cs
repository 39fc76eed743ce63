using OnlineEm.Families.Elliptical;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of normal inverse Gaussian distributions. See <see cref="NormalInverseGaussianFamily"/>.</summary>
public sealed class NormalInverseGaussianMixture : LatentNormalMixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="locations">[clusters][dimension].</param>
    /// <param name="scaleMatrices">[clusters][dimension, dimension]: symmetric, positive definite, of the given shape.</param>
    /// <param name="skews">[clusters][dimension].</param>
    /// <param name="shapes">[clusters], positive.</param>
    /// <param name="covariance">The shape that the matrices have, and keep through updates.</param>
    public NormalInverseGaussianMixture(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> locations, IReadOnlyList<double[,]> scaleMatrices,
        IReadOnlyList<double[]> skews, IReadOnlyList<double> shapes, CovarianceShape covariance = CovarianceShape.Full)
        : base(KnownEllipses.Create(new NormalInverseGaussianFamily(covariance), weights, locations, scaleMatrices,
            block => Complete(block, Guard.NotNull(skews), Guard.NotNull(shapes), nameof(shapes))))
    { }

    internal NormalInverseGaussianMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: a cluster's skew δ. Its mean is the location plus the skew.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetSkew(int cluster) => Latent.Skew(Checked(cluster)).ToArray();

    /// <summary>The shape λ of a cluster's mixing variable, whose variance is 1 / λ. A small one gives heavy tails.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double GetShape(int cluster) => Latent.MixingParameter(Checked(cluster));
}
