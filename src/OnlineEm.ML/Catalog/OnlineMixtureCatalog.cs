using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.ClusteringCatalog;

namespace Microsoft.ML;

/// <summary>The mixture trainers, as methods of ML.NET's catalogs.</summary>
public static partial class OnlineMixtureCatalog
{
    /// <summary>Clusters rows with a mixture from any family, such as your own <see cref="CustomFamily"/>.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="family">The kind of cluster.</param>
    /// <param name="options">The columns, the number of clusters and how to train.</param>
    public static MixtureTrainer OnlineMixture(this ClusteringTrainers catalog, MixtureFamily family, MixtureOptions options) =>
        new(catalog, family, options);

    /// <summary>Fits several linear regressions to rows that come from unlabelled groups.</summary>
    /// <remarks>
    /// <c>Score</c> is the mean prediction and <c>Predictions</c> holds each cluster's; neither reads the label. Where the data
    /// has a label, <c>PredictedLabel</c>, <c>Posteriors</c> and <c>LogDensity</c> say which regression explains it.
    /// </remarks>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="labelColumnName">The column to predict.</param>
    /// <param name="featureColumnName">The column to predict from. An intercept is added.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of regressions.</param>
    public static MixtureTrainer OnlineRegressionMixture(
        this RegressionCatalog.RegressionTrainers catalog,
        string labelColumnName = "Label",
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5
    ) => catalog.OnlineRegressionMixture(Options(featureColumnName, exampleWeightColumnName, numberOfClusters), labelColumnName);

    /// <summary>Fits several linear regressions to rows that come from unlabelled groups.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the number of regressions and how to train.</param>
    /// <param name="labelColumnName">The column to predict.</param>
    public static MixtureTrainer OnlineRegressionMixture(
        this RegressionCatalog.RegressionTrainers catalog,
        MixtureOptions options,
        string labelColumnName = "Label"
    ) => new(catalog, new RegressionFamily(), options, MixtureTask.Regression, labelColumnName);

    private static MixtureOptions Options(string featureColumnName, string? exampleWeightColumnName, int numberOfClusters) =>
        new()
        {
            FeatureColumnName = featureColumnName,
            ExampleWeightColumnName = exampleWeightColumnName,
            NumberOfClusters = numberOfClusters,
        };
}
