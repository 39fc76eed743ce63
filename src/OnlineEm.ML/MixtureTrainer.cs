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
/// <item>
/// <term>Is normalization required?</term><description>No. Only a spherical covariance depends on the units.</description>
/// </item>
/// <item><term>Is caching required?</term><description>No. Rows that fit the memory budget are read once.</description></item>
/// <item><term>Is shuffling required?</term><description>No.</description></item>
/// <item><term>Exportable to ONNX?</term><description>Yes, except for a custom family.</description></item>
/// </list>
/// </remarks>
public sealed class MixtureTrainer : IEstimator<MixtureTransformer>
{
    private readonly IHostEnvironment _environment;
    private readonly double _labelWeight;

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
        _labelWeight = Guard.Between(options.LabelWeight, 1e-9, 1e9, nameof(options.LabelWeight));
        Options.Validate(family, NewLabels());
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
        Labels? labels = NewLabels();
        DataViewSchema.Column[] classes = labels is null ? [] : [InputColumn.FindClasses(input.Schema, Names.Classes!)];
        ClassKeys? keys = Names.IsDiscriminant ? ClassKeys.Of(classes[0]) : null;
        var rows = new DataViewRows(input, Names) { Classes = labels is null ? null : (classes, labels.Classes) };
        using TrainingLog log = OpenLog();
        TrainingOptions options = Options.Copy();
        options.Progress = log;
        Cell[] cells = rows.Features.Cells;
        LevelTexts.RequireSameKinds(options.InitialMixture, cells);

        // The texts are collected in the first reading, which may be the only one.
        (var texts, int readings) = (new TextCollector(), 0);
        var job = new TrainingJob(Cell.ApplyTo(Family, cells), options, rows.MessageNames(), labels);
        Mixture mixture = job.Watch(() =>
        {
            Mixture fitted = job.Fit(() => rows.Open(readings++ == 0 ? texts : null), rows.Width, rows.FeatureNames());
            return LevelTexts.Attach(fitted, cells, texts.Texts, codes =>
                options.Algorithm is SinglePassEm ? [] : rows.FindTexts(codes, options.CancellationToken));
        });
        return Conclude(mixture, log, keys);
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
        ClassKeys? keys = Names.IsDiscriminant ? ClassKeys.Of(inputSchema.Last(column => column.Name == Names.Classes)) : null;
        SchemaShape.Column[] added =
        [
            .. OutputColumn.All(Names with { Keys = keys }, clusters: [""], features, featureNames).Select(one => one.ToShape()),
        ];
        return new SchemaShape([.. inputSchema.Where(column => added.All(output => output.Name != column.Name)), .. added]);
    }

    internal TrainingLog OpenLog() => new(_environment, Options.Progress);

    internal MixtureTransformer Conclude(Mixture mixture, TrainingLog log, ClassKeys? keys = null)
    {
        log.Conclude(mixture);
        ColumnNames fitted = Names with { Models = new Dictionary<string, ColumnModel>(), Keys = keys };
        return MixtureTransformer.From(_environment, fitted, mixture);
    }

    // An initial mixture has settled the classes.
    private Labels? NewLabels() => Names.Classes is null
        ? null
        : new(new(Options.InitialMixture?.State.Classes ?? [], _labelWeight, Options.InitialMixture is null),
            Names.IsDiscriminant);
}
