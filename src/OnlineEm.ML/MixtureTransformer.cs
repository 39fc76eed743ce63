using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Runtime;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Reading;
using OnlineEm.ML.Scoring;

namespace OnlineEm.ML;

/// <summary>
/// A fitted mixture as an ML.NET step. It is lazy and immutable, so any number of cursors and prediction engines can share it.
/// </summary>
public class MixtureTransformer : ISingleFeaturePredictionTransformer<Mixture>
{
    private readonly IHostEnvironment _environment;

    private protected MixtureTransformer(IHostEnvironment environment, ColumnNames names, Mixture mixture)
    {
        _environment = environment;
        Mixture = mixture;
        Names = names;
    }

    /// <summary>The model.</summary>
    public Mixture Mixture { get; }

    bool ITransformer.IsRowToRowMapper => true;

    Mixture IPredictionTransformer<Mixture>.Model => Mixture;

    string ISingleFeaturePredictionTransformer<Mixture>.FeatureColumnName => Names.Features;

    // Any numeric column of this width will do. ML.NET's tools work on singles.
    DataViewType ISingleFeaturePredictionTransformer<Mixture>.FeatureColumnType =>
        new VectorDataViewType(NumberDataViewType.Single, Names.FeatureCount(Mixture));

    internal ColumnNames Names { get; }

    /// <summary>The input's columns, then the mixture's.</summary>
    /// <param name="inputSchema">The columns before this step.</param>
    public DataViewSchema GetOutputSchema(DataViewSchema inputSchema) => Map(inputSchema).OutputSchema;

    /// <summary>Adds the mixture's columns. Nothing is computed until they are read.</summary>
    /// <param name="input">The rows to score.</param>
    public IDataView Transform(IDataView input)
    {
        ArgumentNullException.ThrowIfNull(input);
        return new ExportableView(input, Map(input.Schema));
    }

    IRowToRowMapper ITransformer.GetRowToRowMapper(DataViewSchema inputSchema) => Map(inputSchema);

    void ICanSaveModel.Save(ModelSaveContext ctx) => ZipEntry.Save(ctx, this);

    internal static MixtureTransformer From(IHostEnvironment environment, ColumnNames names, Mixture mixture) =>
        names.Task switch
        {
            MixtureTask.AnomalyDetection when mixture.AnomalyThreshold is null => throw new ArgumentException(
                "An anomaly detector needs a mixture with a threshold. Fit it with an AnomalyShare.",
                nameof(mixture)
            ),
            MixtureTask.Regression => new PredictorTransformer(environment, names, mixture),
            MixtureTask.MulticlassClassification when mixture.ClassNames.Contains(null) => throw new ArgumentException(
                "A discriminant needs a mixture whose clusters all have classes. Fit it with labels.",
                nameof(mixture)
            ),
            MixtureTask.MulticlassClassification =>
                new PredictorTransformer(environment, names with { Keys = names.Keys!.Including(mixture.ClassNames) }, mixture),
            _ => new MixtureTransformer(environment, names, mixture),
        };

    internal MixtureTransformer Update(IDataView input, UpdateOptions options)
    {
        using var log = new TrainingLog(_environment, null);
        DataViewRows rows = Rows(input, takesNewClasses: Names.IsDiscriminant);
        Mixture updated = Mixture.UpdateFrom(rows.Open, options, rows.MessageNames(), rows.Classes?.List);
        if (updated != Mixture)
        {
            log.Conclude(updated);
        }

        return With(updated);
    }

    /// <summary>Further rows to learn. Without the column of classes, they are all unlabelled.</summary>
    internal DataViewRows Rows(IDataView input, bool takesNewClasses = false)
    {
        var rows = new DataViewRows(input, Names)
        {
            Classes = Names.Classes is { } name && Mixture.Model.HasClasses && input.Schema.GetColumnOrNull(name) is not null
                ? (ClassReader.WithSource(input.Schema, InputColumn.FindClasses(input.Schema, name)),
                    new(Mixture.State.Classes, Mixture.State.LabelWeight, takesNewClasses))
                : null,
        };
        rows.Features.RequireFit(Mixture);
        return rows;
    }

    internal MixtureTransformer With(Mixture mixture)
    {
        // Later steps were fitted to this one's columns, whose sizes must therefore stay. A discriminant may gain classes.
        string Shape(Mixture one) =>
            $"a {one.Family.Id} mixture {(Names.IsDiscriminant ? "" : $"of {one.NumberOfClusters} clusters ")}"
            + $"on {one.Dimension} columns";
        return Shape(mixture) != Shape(Mixture)
            ? throw new ArgumentException(
                $"The model holds {Shape(Mixture)}, which {Shape(mixture)} cannot replace.",
                nameof(mixture)
            )
            : From(_environment, Names, mixture);
    }

    private MixtureMapper Map(DataViewSchema inputSchema)
    {
        ArgumentNullException.ThrowIfNull(inputSchema);
        return new MixtureMapper(this, inputSchema);
    }
}
