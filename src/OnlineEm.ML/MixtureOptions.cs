namespace OnlineEm.ML;

/// <summary>The columns that a mixture trainer reads and adds, with the options of training.</summary>
public sealed class MixtureOptions : TrainingOptions
{
    /// <summary>The column to learn from: a number or Boolean, or a vector of them, dense or sparse.</summary>
    public string FeatureColumnName { get; set; } = "Features";

    /// <summary>
    /// The column of row weights. A weight multiplies the row's share of the likelihood, so 2 counts twice as much as 1. It is
    /// still one row to a batch size or an <see cref="UpdateOptions.HalfLife"/>. Unset, each row has the weight 1.
    /// </summary>
    public string? ExampleWeightColumnName { get; set; }

    /// <summary>The name for the most probable cluster: a key from 1 to K, or 0 for a row that cannot be scored.</summary>
    public string PredictedLabelColumnName { get; set; } = "PredictedLabel";

    /// <summary>The name for the negative log of weight x density under each cluster. The lowest wins, as with KMeans.</summary>
    public string ScoreColumnName { get; set; } = "Score";

    /// <summary>The name for the membership probabilities.</summary>
    public string PosteriorsColumnName { get; set; } = "Posteriors";

    /// <summary>The name for the log of the mixture's density or probability.</summary>
    public string LogDensityColumnName { get; set; } = "LogDensity";

    /// <summary>For a mixture of regressions, the name for each cluster's own prediction.</summary>
    public string PredictionsColumnName { get; set; } = "Predictions";

    /// <summary>
    /// For a Gaussian mixture, the name for the features with each missing cell replaced by its mean given the others. It holds
    /// doubles if the features do, and singles otherwise. Unset, there is no such column.
    /// </summary>
    public string? ImputedColumnName { get; set; }

    /// <summary>
    /// For Gaussian anomaly detection, the name for how far each feature lies from what the row's cluster expects.
    /// </summary>
    public string DeviationsColumnName { get; set; } = "Deviations";
}
