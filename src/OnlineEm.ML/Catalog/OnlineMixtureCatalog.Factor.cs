using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

// The family for wide rows.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters wide rows, such as embeddings, with factor analysers. See <see cref="FactorFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="numberOfFactors">The factors of each cluster.</param>
    public static MixtureTrainer OnlineFactorMixture(
        this ClusteringTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        int numberOfFactors = 2
    ) => catalog.OnlineFactorMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters), numberOfFactors);

    /// <summary>Clusters wide rows, such as embeddings, with factor analysers. See <see cref="FactorFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    /// <param name="numberOfFactors">The factors of each cluster.</param>
    public static MixtureTrainer OnlineFactorMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        int numberOfFactors = 2
    ) => new(catalog, new FactorFamily(numberOfFactors), options);
}
