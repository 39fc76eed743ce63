using System.Security.Cryptography;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm;

namespace ScoringService;

/// <summary>One version of the model. A reload makes a new one.</summary>
internal sealed class ServedModel
{
    private readonly IRowScorer _scorer;

    /// <exception cref="InvalidDataException">The bytes are not a model that this service can serve.</exception>
    public ServedModel(byte[] zip)
    {
        Version = VersionOf(zip);
        try
        {
            Pipeline = Context.Model.Load(new MemoryStream(zip), out DataViewSchema? schema);
            Mixture = Pipeline.GetMixture();
            Schema = schema ?? throw new InvalidDataException("It must be saved with its input schema.");
            DataViewSchema.Column[] inputs = InputsOf(Pipeline, Schema);
            if (inputs is [{ Name: "Features", Type: VectorDataViewType { Size: > 0 } vector }]
                && vector.ItemType == NumberDataViewType.Single)
            {
                (_scorer, Width) = (new VectorScorer(Context, Pipeline, vector.Size, Mixture.NumberOfClusters), vector.Size);
                return;
            }

            (_scorer, Width) = (new ColumnScorer(Context, Pipeline, Schema, inputs), Mixture.Dimension);
            Columns = inputs.ToDictionary(column => column.Name, column => column.Type.ToString()!);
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

    /// <summary>The type of each column that a row needs, or null if a row is a list of numbers.</summary>
    public IReadOnlyDictionary<string, string>? Columns { get; }

    public static string VersionOf(byte[] zip) => Convert.ToHexStringLower(SHA256.HashData(zip))[..16];

    /// <summary>Scores all the rows, or refuses the request for the first that cannot be.</summary>
    public ScoredRow[] Score(RequestRow?[] rows) => [.. _scorer.Predict(rows).Select(Describe)];

    /// <summary>The rows as the pipeline takes them.</summary>
    public IDataView ToDataView(RequestRow?[] rows) => _scorer.ToDataView(rows);

    private static DataViewSchema.Column[] InputsOf(ITransformer pipeline, DataViewSchema schema)
    {
        IRowToRowMapper mapper = pipeline.GetRowToRowMapper(schema);
        return pipeline.GetMixture() is not RegressionMixture
            && mapper.OutputSchema.GetColumnOrNull(nameof(Prediction.Posteriors)) is { } posteriors
            && mapper.OutputSchema.GetColumnOrNull(nameof(Prediction.LogDensity)) is { } logDensity
                ? [.. mapper.GetDependencies([posteriors, logDensity]).OrderBy(column => column.Index)]
                : throw new InvalidDataException("It must add the columns Posteriors and LogDensity from the features alone.");
    }

    private ScoredRow Describe(Prediction output, int index) =>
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
                output.Deviations?.Select(deviation => float.IsNaN(deviation) ? (float?)null : deviation).ToArray(),
                float.IsNaN(output.NoiseProbability) ? null : output.NoiseProbability
            );
}
