using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

// The trainers that read several columns of any kind.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters a table of numbers, text, keys, Booleans and times, with gaps. See <see cref="TableFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="inputColumnNames">The columns to learn from. Each is one value per row, or a vector of known size.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters. Unset, it is chosen.</param>
    public static MixtureTrainer OnlineTableMixture(
        this ClusteringTrainers catalog,
        string[] inputColumnNames,
        string? exampleWeightColumnName = null,
        int? numberOfClusters = null
    ) => catalog.OnlineTableMixture(Options(inputColumnNames, exampleWeightColumnName, numberOfClusters));

    /// <summary>Clusters a table of numbers, text, keys, Booleans and times, with gaps. See <see cref="TableFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">
    /// The <see cref="MixtureOptions.InputColumnNames"/>, how to train, and any of the columns' models, the noise component and
    /// the number of clusters or its range. What is unset is chosen.
    /// </param>
    /// <param name="covariance">The shape of the covariances of the standardised numbers. Unset, it is chosen.</param>
    /// <param name="numberOfFactors">Models the numbers by so many factors, in place of a covariance shape.</param>
    /// <param name="mergesComponents">Whether components that together form one group are merged into one cluster.</param>
    public static MixtureTrainer OnlineTableMixture(
        this ClusteringTrainers catalog,
        MixtureOptions options,
        CovarianceShape? covariance = null,
        int? numberOfFactors = null,
        bool mergesComponents = true
    )
    {
        var family =
            new TableFamily { Covariance = covariance, NumberOfFactors = numberOfFactors, MergesComponents = mergesComponents };
        family.CheckSize(0, 1);
        return new(catalog, family, options);
    }

    /// <summary>Clusters text, keys, Booleans or codes into latent classes. See <see cref="CategoricalFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="inputColumnNames">The columns to learn from. Each is one value per row, or a vector of known size.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    public static MixtureTrainer OnlineCategoricalMixture(
        this ClusteringTrainers catalog,
        string[] inputColumnNames,
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineCategoricalMixture(Options(inputColumnNames, exampleWeightColumnName, numberOfClusters));

    private static MixtureOptions Options(string[] inputColumnNames, string? exampleWeightColumnName, int? numberOfClusters)
    {
        ArgumentNullException.ThrowIfNull(inputColumnNames);
        var options =
            new MixtureOptions { InputColumnNames = inputColumnNames, ExampleWeightColumnName = exampleWeightColumnName };
        if (numberOfClusters is int clusters)
        {
            options.NumberOfClusters = clusters;
        }

        return options;
    }
}
