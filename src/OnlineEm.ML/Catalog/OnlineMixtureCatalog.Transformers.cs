using OnlineEm;
using OnlineEm.ML;
using OnlineEm.ML.Bridge;

namespace Microsoft.ML;

// Transformers from mixtures that no trainer made: those of known parameters, fitted to spans, or from Mixture.Load.
public static partial class OnlineMixtureCatalog
{
    /// <summary>Makes a clustering step from a mixture, as it is and without reading any data.</summary>
    /// <param name="catalog">The clustering catalog.</param>
    /// <param name="mixture">A mixture of any family but the regression.</param>
    /// <param name="columns">The names of the columns to read and add. Nothing is trained, so no other option applies.</param>
    public static MixtureTransformer CreateMixtureTransformer(
        this ClusteringCatalog catalog,
        Mixture mixture,
        MixtureOptions? columns = null
    ) => Wrap(catalog, mixture, columns, MixtureTask.Clustering);

    /// <summary>Makes a regression step from a mixture of regressions, as it is and without reading any data.</summary>
    /// <param name="catalog">The regression catalog.</param>
    /// <param name="mixture">The mixture.</param>
    /// <param name="columns">The names of the columns to read and add. Nothing is trained, so no other option applies.</param>
    /// <param name="labelColumnName">The column to predict.</param>
    public static MixtureTransformer CreateMixtureTransformer(
        this RegressionCatalog catalog,
        RegressionMixture mixture,
        MixtureOptions? columns = null,
        string labelColumnName = "Label"
    ) => Wrap(catalog, mixture, columns, MixtureTask.Regression, labelColumnName);

    /// <summary>Makes an anomaly detector from a mixture, as it is and without reading any data.</summary>
    /// <param name="catalog">The anomaly detection catalog.</param>
    /// <param name="mixture">A mixture that has an <see cref="Mixture.AnomalyThreshold"/>.</param>
    /// <param name="columns">The names of the columns to read and add. Nothing is trained, so no other option applies.</param>
    public static MixtureTransformer CreateMixtureTransformer(
        this AnomalyDetectionCatalog catalog,
        Mixture mixture,
        MixtureOptions? columns = null
    ) => Wrap(catalog, mixture, columns, MixtureTask.AnomalyDetection);

    private static MixtureTransformer Wrap(
        TrainCatalogBase catalog,
        Mixture mixture,
        MixtureOptions? columns,
        MixtureTask task,
        string? labelColumnName = null
    )
    {
        ArgumentNullException.ThrowIfNull(catalog);
        ArgumentNullException.ThrowIfNull(mixture);
        if (mixture is RegressionMixture && task != MixtureTask.Regression)
        {
            throw new ArgumentException(
                "A mixture of regressions needs a label. Use Regression.CreateMixtureTransformer.",
                nameof(mixture)
            );
        }

        var names = ColumnNames.From(columns ?? new MixtureOptions(), mixture.Family, task, labelColumnName);
        return MixtureTransformer.From(MLNetInternals.EnvironmentOf(catalog), names, mixture);
    }
}
