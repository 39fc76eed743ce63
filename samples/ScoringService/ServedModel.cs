using System.Security.Cryptography;
using Microsoft.Extensions.ML;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm;

namespace ScoringService;

/// <summary>
/// One version of the model, with a pool of prediction engines of its own. A reload makes a new one, so an engine can never come
/// back to a pool that has moved on to another model.
/// </summary>
internal sealed class ServedModel
{
    private readonly PredictionEnginePool<Input, Output> _engines;
    private readonly BlankRowCheck<Input> _blankRows;

    /// <exception cref="InvalidDataException">The bytes are not a model that this service can serve.</exception>
    public ServedModel(byte[] zip)
    {
        Version = VersionOf(zip);
        try
        {
            Pipeline = Context.Model.Load(new MemoryStream(zip), out DataViewSchema schema);
            (Schema, Mixture) = (schema, Pipeline.GetMixture());
            Width =
                schema?.GetColumnOrNull("Features")?.Type is VectorDataViewType { Size: > 0 } vector
                && vector.ItemType == NumberDataViewType.Single
                    ? vector.Size
                    : throw new InvalidDataException(
                        "It must be saved with an input schema whose Features column is a vector of singles of known size."
                    );
            ITransformer sized = WithSizedInput(Pipeline);
            (_engines, _blankRows) = (EnginePool.For<Input, Output>(sized), new BlankRowCheck<Input>(Context, sized));

            // A model that cannot predict must fail here, while the last good one can still be kept.
            var zeros = new Input { Values = new float[Width] };
            _ = _blankRows.IsBlank(zeros);
            if (_engines.Predict(zeros).Posteriors?.Length != Mixture.NumberOfClusters)
            {
                throw new InvalidDataException("It must add the columns Posteriors and LogDensity from the features alone.");
            }
        }
        catch (Exception error)
        {
            // ML.NET reports a damaged zip with many types of exception, and wraps the cause in others.
            throw new InvalidDataException($"The model cannot be served. {error.GetBaseException().Message}");
        }
    }

    public MLContext Context { get; } = new();

    /// <summary>The start of the zip's SHA-256.</summary>
    public string Version { get; }

    public ITransformer Pipeline { get; }

    public DataViewSchema Schema { get; }

    public Mixture Mixture { get; }

    public int Width { get; }

    public static string VersionOf(byte[] zip) => Convert.ToHexStringLower(SHA256.HashData(zip))[..16];

    /// <summary>Scores all the rows, or refuses the request for the first that cannot be.</summary>
    public ScoredRow[] Score(double?[]?[] rows) => [.. rows.Select(Score)];

    /// <summary>The rows as the pipeline takes them.</summary>
    public IDataView ToDataView(double?[][] rows) =>
        Context.Data.LoadFromEnumerable(
            [.. rows.Select((row, index) => new Sized { Features = ToSingles(row, index) })],
            SizedSchema()
        );

    private ScoredRow Score(double?[]? row, int index)
    {
        var input = new Input { Values = ToSingles(row, index) };
        return _blankRows.IsBlank(input)
            ? throw new RefusalException(
                422,
                $"Row {index} has no value that reaches the mixture: all are missing, or a step such as PCA spreads one missing "
                    + "value to every column. Fill in the row, or train the model with ReplaceMissingValues as its first step."
            )
            : Describe(_engines.Predict(input), index);
    }

    private ScoredRow Describe(Output output, int index) =>
        float.IsNaN(output.LogDensity)
            ? throw new RefusalException(
                422,
                $"Row {index} cannot be scored: a value is missing, or is not one that a {Mixture.Family.Id} mixture allows."
            )
            : new ScoredRow(
                Array.IndexOf(output.Posteriors!, output.Posteriors!.Max()) + 1,
                output.Posteriors!,
                output.LogDensity,
                Mixture.AnomalyThreshold is double threshold ? -output.LogDensity > threshold : null,
                output.Deviations?.Select(deviation => float.IsNaN(deviation) ? (float?)null : deviation).ToArray()
            );

    private float[] ToSingles(double?[]? row, int index) =>
        row?.Length != Width
            ? throw new RefusalException(422, $"Row {index} has {row?.Length ?? 0} values, and the model takes {Width}.")
        : Array.FindIndex(row, value => value is double number && !float.IsFinite((float)number)) is >= 0 and int column
            ? throw new RefusalException(
                422,
                $"Value {column} of row {index} is not a finite number within ±3.4e38. Use null for a missing value."
            )
        : Array.ConvertAll(row, value => (float)(value ?? double.NaN));

    // The pool takes its input schema from a class, which cannot know the model's width. This first step states it.
    private TransformerChain<ITransformer> WithSizedInput(ITransformer pipeline) =>
        new(
            Context
                .Transforms.CustomMapping<Input, Sized>(
                    (input, sized) => sized.Features = input.Values,
                    null,
                    outputSchemaDefinition: SizedSchema()
                )
                .Fit(Context.Data.LoadFromEnumerable<Input>([])),
            pipeline
        );

    private SchemaDefinition SizedSchema()
    {
        var schema = SchemaDefinition.Create(typeof(Sized));
        schema[nameof(Sized.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, Width);
        return schema;
    }

    private sealed class Input
    {
        public float[] Values { get; set; } = [];
    }

    private sealed class Sized
    {
        public float[] Features { get; set; } = [];
    }

    private sealed class Output
    {
        public float[]? Posteriors { get; set; }

        public float LogDensity { get; set; } = float.NaN;

        public float[]? Deviations { get; set; }
    }
}
