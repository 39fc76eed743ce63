using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

// The families for real numbers, whose columns may be correlated.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters real numbers with a mixture of normal distributions. Cells may be missing.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineGaussianMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        CovarianceShape covariance = CovarianceShape.Full
    ) => catalog.OnlineGaussianMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters), covariance);

    /// <summary>Clusters real numbers with a mixture of normal distributions. Cells may be missing.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineGaussianMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        CovarianceShape covariance = CovarianceShape.Full
    ) => new(catalog, new GaussianFamily(covariance), options);

    /// <summary>Clusters real numbers that have outliers or heavy tails. See <see cref="StudentTFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    /// <param name="degreesOfFreedom">Fixes the degrees of freedom. Unset, each cluster learns its own.</param>
    public static MixtureTrainer OnlineStudentTMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        CovarianceShape covariance = CovarianceShape.Full,
        double? degreesOfFreedom = null
    ) =>
        catalog.OnlineStudentTMixture(
            Options(featureColumnName, exampleWeightColumnName, numberOfClusters),
            covariance,
            degreesOfFreedom
        );

    /// <summary>Clusters real numbers that have outliers or heavy tails. See <see cref="StudentTFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    /// <param name="degreesOfFreedom">Fixes the degrees of freedom. Unset, each cluster learns its own.</param>
    public static MixtureTrainer OnlineStudentTMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        CovarianceShape covariance = CovarianceShape.Full,
        double? degreesOfFreedom = null
    ) => new(catalog, new StudentTFamily(covariance) { DegreesOfFreedom = degreesOfFreedom }, options);

    /// <summary>Clusters real numbers whose groups have one long tail. See <see cref="SkewedNormalFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineSkewedNormalMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        CovarianceShape covariance = CovarianceShape.Full
    ) => catalog.OnlineSkewedNormalMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters), covariance);

    /// <summary>Clusters real numbers whose groups have one long tail. See <see cref="SkewedNormalFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineSkewedNormalMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        CovarianceShape covariance = CovarianceShape.Full
    ) => new(catalog, new SkewedNormalFamily(covariance), options);

    /// <summary>Clusters skewed, heavy-tailed real numbers. See <see cref="NormalInverseGaussianFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineNormalInverseGaussianMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        CovarianceShape covariance = CovarianceShape.Full
    ) =>
        catalog.OnlineNormalInverseGaussianMixture(
            Options(featureColumnName, exampleWeightColumnName, numberOfClusters),
            covariance
        );

    /// <summary>Clusters skewed, heavy-tailed real numbers. See <see cref="NormalInverseGaussianFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineNormalInverseGaussianMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        CovarianceShape covariance = CovarianceShape.Full
    ) => new(catalog, new NormalInverseGaussianFamily(covariance), options);
}
