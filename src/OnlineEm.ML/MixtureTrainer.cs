using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Runtime;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Reading;
using OnlineEm.ML.Scoring;
using OnlineEm.Training;

namespace OnlineEm.ML;

/// <summary>The estimator that fits a mixture. The methods of <see cref="OnlineMixtureCatalog"/> create it.</summary>
/// <remarks>
/// <list type="table">
/// <item><term>Is normalization required?</term><description>No. Only a spherical covariance depends on the units.</description></item>
/// <item><term>Is caching required?</term><description>No. Rows that fit the memory budget are read once.</description></item>
/// <item><term>Is shuffling required?</term><description>No.</description></item>
/// <item><term>Exportable to ONNX?</term><description>No.</description></item>
/// </list>
/// </remarks>
public sealed class MixtureTrainer : IEstimator<MixtureTransformer>
{
    private readonly IHostEnvironment _environment;
    private readonly MixtureFamily _family;
    private readonly TrainingOptions _options;
    private readonly ColumnNames _names;

    internal MixtureTrainer(
        TrainCatalogBase.CatalogInstantiatorBase catalog,
        MixtureFamily family,
        MixtureOptions options,
        MixtureTask task = MixtureTask.Clustering,
        string? labelColumnName = null)
    {
        ArgumentNullException.ThrowIfNull(catalog);
        ArgumentNullException.ThrowIfNull(family);
        ArgumentNullException.ThrowIfNull(options);
        _environment = MLNetInternals.EnvironmentOf(catalog);
        _family = family;
        _names = ColumnNames.From(options, family, task, labelColumnName);
        _options = options.Copy();
        _options.Seed ??= MLNetInternals.SeedOf(_environment);
        _options.AnomalyShare ??= task == MixtureTask.AnomalyDetection ? OnlineMixtureCatalog.DefaultAnomalyShare : null;
        _options.Validate(family);
    }

    /// <summary>Fits the mixture. Progress and warnings go to <see cref="MLContext.Log"/>.</summary>
    /// <param name="input">The training data.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or a row is not valid.</exception>
    public MixtureTransformer Fit(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        var rows = new DataViewRows(input, _names);
        using var log = new TrainingLog(_environment, _options.Progress);
        TrainingOptions options = _options.Copy();
        options.Progress = log;
        Mixture mixture = new TrainingJob(_family, options).Fit(rows.Open, rows.Width);
        log.Conclude(mixture);
        return new MixtureTransformer(_environment, _names, (mixture.State with { FeatureNames = rows.FeatureNames() }).ToMixture());
    }

    /// <summary>Checks the input columns, and gives the columns that the fitted transformer will have.</summary>
    /// <param name="inputSchema">The columns before this step.</param>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        DataViewRows.Check(inputSchema, _names);

        // A shape has no sizes, so any will do.
        var features = new VectorDataViewType((PrimitiveDataViewType)inputSchema.Last(column => column.Name == _names.Features).ItemType, 1);
        SchemaShape.Column[] added = [.. OutputColumn.All(_names, clusters: 1, features).Select(column => column.ToShape())];
        return new SchemaShape([.. inputSchema.Where(column => added.All(output => output.Name != column.Name)), .. added]);
    }
}
