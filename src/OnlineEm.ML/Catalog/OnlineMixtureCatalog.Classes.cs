using OnlineEm;
using OnlineEm.ML;
using static Microsoft.ML.MulticlassClassificationCatalog;

namespace Microsoft.ML;

// The classifier.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Classifies rows with a mixture for each class. Rows whose label is missing are learned from too.</summary>
    /// <remarks>
    /// <c>Score</c> holds the probability of each key of the label, and <c>PredictedLabel</c> the likeliest key. A low
    /// <c>LogDensity</c> marks a row that is unlike any class.
    /// </remarks>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="labelColumnName">
    /// The column of classes: keys, text or numbers, with key 0, empty text or NaN for none.
    /// </param>
    /// <param name="featureColumnName">The column to predict from. NaN marks a missing cell.</param>
    /// <param name="exampleWeightColumnName">The column of row weights, if any.</param>
    /// <param name="numberOfComponents">The number of components in each class. Unset, each chooses from 1 to 8.</param>
    public static MixtureTrainer OnlineMixtureDiscriminant(
        this MulticlassClassificationTrainers catalog,
        string labelColumnName = "Label",
        string featureColumnName = "Features",
        string? exampleWeightColumnName = null,
        int? numberOfComponents = null
    )
    {
        var options =
            new MixtureOptions { FeatureColumnName = featureColumnName, ExampleWeightColumnName = exampleWeightColumnName };
        if (numberOfComponents is int components)
        {
            options.NumberOfClusters = components;
        }

        return catalog.OnlineMixtureDiscriminant(options, labelColumnName);
    }

    /// <summary>Classifies rows with a mixture for each class. Rows whose label is missing are learned from too.</summary>
    /// <param name="catalog">The catalog of trainers.</param>
    /// <param name="options">
    /// The columns and how to train. <see cref="TrainingOptions.NumberOfClusters"/>, or the range of a
    /// <see cref="TrainingOptions.Selection"/>, is the number of components in each class.
    /// </param>
    /// <param name="labelColumnName">The column of classes, unless the options name one.</param>
    /// <param name="family">
    /// The kind of component. The default is a <see cref="TableFamily"/>, which also takes
    /// <see cref="MixtureOptions.InputColumnNames"/> of any kind.
    /// </param>
    public static MixtureTrainer OnlineMixtureDiscriminant(
        this MulticlassClassificationTrainers catalog,
        MixtureOptions options,
        string labelColumnName = "Label",
        MixtureFamily? family = null
    )
    {
        // Unless it is asked for, a table has no noise component here, since every row must get a class.
        family ??= new TableFamily();
        family = family is TableFamily { HasNoiseComponent: null } table ? table.Choosing(hasNoise: false) : family;
        return new(catalog, family, options, MixtureTask.MulticlassClassification, labelColumnName);
    }
}
