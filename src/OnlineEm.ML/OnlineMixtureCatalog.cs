using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

/// <summary>The mixture trainers, as methods of ML.NET's catalogs.</summary>
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters rows of real numbers with a mixture of normal distributions.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: a number, or a vector of numbers.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineGaussianMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        CovarianceShape covariance = CovarianceShape.Full) =>
        catalog.OnlineGaussianMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters), covariance);

    /// <summary>Clusters rows of real numbers with a mixture of normal distributions.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineGaussianMixture(
        this ClusteringTrainers catalog, MixtureOptions options, CovarianceShape covariance = CovarianceShape.Full) =>
        new(catalog, new GaussianFamily(covariance), options);

    /// <summary>Clusters rows with a mixture from any family, whose settings are those of the family object.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="family">The kind of cluster.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineMixture(this ClusteringTrainers catalog, MixtureFamily family, MixtureOptions options) =>
        new(catalog, family, options);

    private static MixtureOptions Options(string featureColumnName, string? exampleWeightColumnName, int numberOfClusters) => new()
    {
        FeatureColumnName = featureColumnName,
        ExampleWeightColumnName = exampleWeightColumnName,
        NumberOfClusters = numberOfClusters,
    };
}
