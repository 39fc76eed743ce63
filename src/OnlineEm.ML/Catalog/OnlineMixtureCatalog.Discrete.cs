using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

// The families for counts, flags and text.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters counts. See <see cref="PoissonFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlinePoissonMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlinePoissonMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters counts. See <see cref="PoissonFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlinePoissonMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new PoissonFamily(), options);

    /// <summary>Clusters independent 0/1 flags. See <see cref="BernoulliFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineBernoulliMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineBernoulliMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters independent 0/1 flags. See <see cref="BernoulliFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineBernoulliMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new BernoulliFamily(), options);

    /// <summary>Clusters categories into latent classes. See <see cref="CategoricalFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineCategoricalMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineCategoricalMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters categories into latent classes. See <see cref="CategoricalFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineCategoricalMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new CategoricalFamily(), options);

    /// <summary>Clusters documents by their word or n-gram counts. See <see cref="MultinomialFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="pseudoCount">The count that the Dirichlet prior adds to each term in each cluster.</param>
    /// <param name="clusterPseudoCount">The rows that the Dirichlet prior on the weights adds to each cluster.</param>
    public static MixtureTrainer OnlineMultinomialMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        double pseudoCount = MultinomialFamily.DefaultPseudoCount,
        double clusterPseudoCount = 0
    ) =>
        catalog.OnlineMultinomialMixture(
            Options(featureColumnName, exampleWeightColumnName, numberOfClusters),
            pseudoCount,
            clusterPseudoCount
        );

    /// <summary>Clusters documents by their word or n-gram counts. See <see cref="MultinomialFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="pseudoCount">The count that the Dirichlet prior adds to each term in each cluster.</param>
    /// <param name="clusterPseudoCount">The rows that the Dirichlet prior on the weights adds to each cluster.</param>
    public static MixtureTrainer OnlineMultinomialMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        double pseudoCount = MultinomialFamily.DefaultPseudoCount,
        double clusterPseudoCount = 0
    ) => new(catalog, new MultinomialFamily { PseudoCount = pseudoCount, ClusterPseudoCount = clusterPseudoCount }, options);

    /// <summary>Clusters up to 16 flags that depend on each other. See <see cref="BoltzmannFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineBoltzmannMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineBoltzmannMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters up to 16 flags that depend on each other. See <see cref="BoltzmannFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineBoltzmannMixture(this ClusteringTrainers catalog, MixtureOptions options) =>
        new(catalog, new BoltzmannFamily(), options);
}
