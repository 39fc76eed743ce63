namespace OnlineEm.ML;

/// <summary>The columns that a mixture trainer reads and adds, with the options of training.</summary>
public sealed class MixtureOptions : TrainingOptions
{
    /// <summary>The column to learn from: a number or Boolean, or a vector of them, dense or sparse.</summary>
    public string FeatureColumnName { get; set; } = "Features";

    /// <summary>
    /// For a table or categorical mixture, the columns to learn from, in place of <see cref="FeatureColumnName"/>. Each holds
    /// numbers, Booleans, text, keys or times: one per row, or a vector of known size.
    /// </summary>
    public IReadOnlyList<string>? InputColumnNames { get; set; }

    /// <summary>
    /// For a table mixture, how to model some columns, by the name of an input column or of one slot. Of the others, text,
    /// keys and Booleans are categories, and the search chooses for numbers.
    /// </summary>
    public IDictionary<string, ColumnModel> ColumnModels { get; } = new Dictionary<string, ColumnModel>();

    /// <summary>Sets <see cref="GaussianFamily.IsRegularized"/>, for a family that has it. Unset, the family decides.</summary>
    public bool? IsRegularized { get; set; }

    /// <summary>
    /// Whether a noise component takes the outliers. Unset, a Gaussian mixture has none, and a table mixture has one if the table
    /// has outliers.
    /// </summary>
    public bool? HasNoiseComponent { get; set; }

    /// <summary>Sets <see cref="GaussianFamily.Prior"/>, for a Gaussian mixture: the fit is then variational Bayes.</summary>
    public VariationalPrior? Prior { get; set; }

    /// <summary>Sets <see cref="RegressionFamily.HasGate"/>, for a mixture of regressions: a mixture of experts.</summary>
    public bool? HasGate { get; set; }

    /// <summary>
    /// The column that names the class of some rows: text, keys or numbers, with empty text, key 0 or NaN in the other rows. Each
    /// class gets a cluster of its name, and a larger <see cref="TrainingOptions.NumberOfClusters"/> adds clusters for groups
    /// that no one labelled.
    /// </summary>
    public string? ClassColumnName { get; set; }

    /// <summary>How many unlabelled rows a labelled one counts as, here and in updates. The default is 1.</summary>
    public double LabelWeight { get; set; } = 1;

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

    /// <summary>For a table mixture, or any with a noise component, the name for the probability that a row is noise.</summary>
    public string NoiseProbabilityColumnName { get; set; } = "NoiseProbability";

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

    /// <summary>The family with the settings that these options give it.</summary>
    internal MixtureFamily ApplyTo(MixtureFamily family)
    {
        MixtureFamily Set(MixtureFamily own, string setting, bool? value, double off, string option) =>
            value is not bool isOn ? own
            : own.With(setting, isOn ? 1 : off)
                ?? throw MixtureError.Option($"The {own.Id} family has no setting {option}. Leave it unset.");

        // To a table family, 0 means that the search chooses.
        family = Set(family, "noise", HasNoiseComponent, family is TableFamily ? -1 : 0, nameof(HasNoiseComponent));
        family = Set(family, Model.Setting.Regularized, IsRegularized, 0, nameof(IsRegularized));
        family = Set(family, Model.Setting.Gate, HasGate, 0, nameof(HasGate));
        return Prior is null
            ? family
            : VariationalPrior.SettingsOf(Prior).Aggregate(family, (own, setting) => own.With(setting.Name, setting.Value)
                ?? throw MixtureError.Option($"The {own.Id} family has no {nameof(Prior)}. Leave it unset."));
    }
}
