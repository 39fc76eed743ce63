using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.AnomalyDetectionCatalog;

namespace Microsoft.ML;

// Anomaly detection: Score is minus the log-density, and PredictedLabel is whether that exceeds the model's threshold.
// A row without a score is flagged too.
public static partial class OnlineMixtureCatalog
{
    internal const double DefaultAnomalyShare = 0.01;

    /// <summary>
    /// Flags the rows that a Gaussian mixture finds least likely. <c>Deviations</c> says which features stood out.
    /// </summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="featureColumnName">The column to learn from: one value per row, or a vector.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfClusters">The number of clusters.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    /// <param name="anomalyShare">The share of rows like the training ones to flag.</param>
    public static MixtureTrainer OnlineGaussianMixture(
        this AnomalyDetectionTrainers catalog,
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int numberOfClusters = 5,
        CovarianceShape covariance = CovarianceShape.Full,
        double anomalyShare = DefaultAnomalyShare
    )
    {
        MixtureOptions options = Options(featureColumnName, exampleWeightColumnName, numberOfClusters);
        options.AnomalyShare = anomalyShare;
        return catalog.OnlineGaussianMixture(options, covariance);
    }

    /// <summary>
    /// Flags the rows that a Gaussian mixture finds least likely. <c>Deviations</c> says which features stood out.
    /// </summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">The columns, the <see cref="TrainingOptions.AnomalyShare"/> and how to train.</param>
    /// <param name="covariance">Which covariances the clusters may have.</param>
    public static MixtureTrainer OnlineGaussianMixture(
        this AnomalyDetectionTrainers catalog,
        MixtureOptions options,
        CovarianceShape covariance = CovarianceShape.Full
    ) => catalog.OnlineMixture(new GaussianFamily(covariance), options);

    /// <summary>Flags the rows that a mixture from any family finds least likely.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="family">The kind of cluster.</param>
    /// <param name="options">The columns, the <see cref="TrainingOptions.AnomalyShare"/> and how to train.</param>
    public static MixtureTrainer OnlineMixture(
        this AnomalyDetectionTrainers catalog,
        MixtureFamily family,
        MixtureOptions options
    ) => new(catalog, family, options, MixtureTask.AnomalyDetection);
}
