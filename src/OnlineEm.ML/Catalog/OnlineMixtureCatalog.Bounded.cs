using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

// The families for amounts and proportions.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters waiting times. See <see cref="ExponentialFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineExponentialMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineExponentialMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters waiting times. See <see cref="ExponentialFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineExponentialMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new ExponentialFamily(), options);

    /// <summary>Clusters positive amounts, such as durations or costs. See <see cref="GammaFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineGammaMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineGammaMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters positive amounts, such as durations or costs. See <see cref="GammaFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineGammaMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new GammaFamily(), options);

    /// <summary>Clusters proportions. See <see cref="BetaFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineBetaMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineBetaMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters proportions. See <see cref="BetaFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineBetaMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new BetaFamily(), options);
}
