using OnlineEm.Families.Elliptical;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of multivariate Student t distributions. See <see cref="StudentTFamily"/>.</summary>
public sealed class StudentTMixture : LatentNormalMixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="locations">[clusters][dimension].</param>
    /// <param name="scaleMatrices">[clusters][dimension, dimension]: symmetric, positive definite, of the given shape.</param>
    /// <param name="degreesOfFreedom">[clusters], positive.</param>
    /// <param name="covariance">The shape that the matrices have, and keep through updates.</param>
    public StudentTMixture(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> locations, IReadOnlyList<double[,]> scaleMatrices,
        IReadOnlyList<double> degreesOfFreedom, CovarianceShape covariance = CovarianceShape.Full)
        : base(KnownEllipses.Create(new StudentTFamily(covariance), weights, locations, scaleMatrices,
            block => Complete(block, null, Guard.NotNull(degreesOfFreedom), nameof(degreesOfFreedom))))
    { }

    internal StudentTMixture(MixtureState state) : base(state) { }

    /// <summary>A cluster's degrees of freedom: 1 gives a Cauchy distribution, and many give a normal one.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double GetDegreesOfFreedom(int cluster) => Latent.MixingParameter(Checked(cluster));
}
