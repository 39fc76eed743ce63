using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Runtime;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Reading;
using OnlineEm.ML.Scoring;

namespace OnlineEm.ML;

/// <summary>The estimator that fits a mixture. The methods of <see cref="OnlineMixtureCatalog"/> create it.</summary>
/// <remarks>
/// <list type="table">
/// <item>
/// <term>Is normalization required?</term><description>No. Only a spherical covariance depends on the units.</description>
/// </item>
/// <item><term>Is caching required?</term><description>No. Rows that fit the memory budget are read once.</description></item>
/// <item><term>Is shuffling required?</term><description>No.</description></item>
/// <item><term>Exportable to ONNX?</term><description>No. ConvertToOnnx refuses.</description></item>
/// </list>
/// </remarks>
public sealed class MixtureTrainer : IEstimator<MixtureTransformer>
{
    private readonly IHostEnvironment _environment;

    internal MixtureTrainer(
        TrainCatalogBase.CatalogInstantiatorBase catalog,
        MixtureFamily family,
        MixtureOptions options,
        MixtureTask task = MixtureTask.Clustering,
        string? labelColumnName = null
    )
    {
        ArgumentNullException.ThrowIfNull(catalog);
        ArgumentNullException.ThrowIfNull(family);
        ArgumentNullException.ThrowIfNull(options);
        _environment = MLNetInternals.EnvironmentOf(catalog);
        Family = family = options.ApplyTo(family);
        Names = ColumnNames.From(options, family, task, labelColumnName);
        Options = options.Copy();
        Options.Seed ??= MLNetInternals.SeedOf(_environment);
        Options.AnomalyShare ??= task == MixtureTask.AnomalyDetection ? OnlineMixtureCatalog.DefaultAnomalyShare : null;
        Options.Validate(family);
    }

    internal MixtureFamily Family { get; }

    internal TrainingOptions Options { get; }

    internal ColumnNames Names { get; }

    /// <summary>Fits the mixture. Progress and warnings go to <see cref="MLContext.Log"/>.</summary>
    /// <param name="input">The training data.</param>
    /// <exception cref="ArgumentException">A column is missing or of the wrong type, or a row is not valid.</exception>
    public MixtureTransformer Fit(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        var rows = new DataViewRows(input, Names);
        using TrainingLog log = OpenLog();
        TrainingOptions options = Options.Copy();
        options.Progress = log;
        Cell[] cells = rows.Features.Cells;
        LevelTexts.RequireSameKinds(options.InitialMixture, cells);

        // The texts are collected in the first reading, which may be the only one.
        (var texts, int readings) = (new TextCollector(), 0);
        var job = new TrainingJob(Cell.ApplyTo(Family, cells), options, rows.MessageNames());
        Mixture mixture = job.Watch(() =>
        {
            Mixture fitted = job.Fit(() => rows.Open(readings++ == 0 ? texts : null), rows.Width, rows.FeatureNames());
            return LevelTexts.Attach(fitted, cells, texts.Texts, codes =>
                options.Algorithm is SinglePassEm ? [] : rows.FindTexts(codes, options.CancellationToken));
        });
        return Conclude(mixture, log);
    }

    /// <summary>Checks the input columns, and gives the columns that the fitted transformer will have.</summary>
    /// <param name="inputSchema">The columns before this step.</param>
    public SchemaShape GetOutputSchema(SchemaShape inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        DataViewRows.Check(inputSchema, Names);

        // A shape has no sizes, so any will do.
        SchemaShape.Column input = inputSchema.Last(column => column.Name == Names.Features);
        var features = new VectorDataViewType((PrimitiveDataViewType)input.ItemType, 1);
        Func<string[]>? featureNames = SlotNames.AreKnown(input) ? () => [input.Name] : null;
        SchemaShape.Column[] added =
        [
            .. OutputColumn.All(Names, clusters: 1, features, featureNames).Select(column => column.ToShape()),
        ];
        return new SchemaShape([.. inputSchema.Where(column => added.All(output => output.Name != column.Name)), .. added]);
    }

    internal TrainingLog OpenLog() => new(_environment, Options.Progress);

    internal MixtureTransformer Conclude(Mixture mixture, TrainingLog log)
    {
        log.Conclude(mixture);
        return MixtureTransformer.From(_environment, Names with { Models = new Dictionary<string, ColumnModel>() }, mixture);
    }
}
