using Microsoft.ML;
using OnlineEm;

namespace ScoringService;

/// <summary>Scores objects with a value for each column, for a model whose input is not one vector of singles.</summary>
/// <remarks>A prediction engine needs a class with the model's columns, so here each request is a data view of its own.</remarks>
internal sealed class ColumnScorer : IRowScorer
{
    // The marginal density of no values is 1. So is the probability of an empty document, which is a valid row.
    private const double BlankLogDensity = 1e-12;

    private readonly MLContext _context;
    private readonly ITransformer _pipeline;
    private readonly DataViewSchema _schema;
    private readonly string _names;
    private readonly bool _mayBeBlank;

    public ColumnScorer(MLContext context, ITransformer pipeline, DataViewSchema schema, DataViewSchema.Column[] inputs)
    {
        (_context, _pipeline, _schema) = (context, pipeline, schema);
        _names = string.Join(", ", inputs.Take(20).Select(one => one.Name));
        _mayBeBlank = pipeline.GetMixture() is MultinomialMixture;

        // A model that cannot predict must fail here, while the last good one can still be kept.
        _ = Predict([]).ToArray();
    }

    public IDataView ToDataView(RequestRow?[] rows) => new JsonView(_schema, [.. rows.Select((row, index) =>
        row?.Columns is not { } columns
            ? throw new RefusalException(422, $"Row {index} must be an object with a value for each of the columns {_names}.")
        : columns.Keys.FirstOrDefault(name => _schema.GetColumnOrNull(name) is null) is { } unknown
            ? throw new RefusalException(422, $"Row {index} has a column '{unknown}', which the model lacks. It takes {_names}.")
        : columns)]);

    public IEnumerable<Prediction> Predict(RequestRow?[] rows) => _context.Data
        .CreateEnumerable<Prediction>(_pipeline.Transform(ToDataView(rows)), reuseRowObject: false, ignoreMissingColumns: true)
        .Select((prediction, index) => Math.Abs(prediction.LogDensity) < BlankLogDensity && !_mayBeBlank
            ? throw new RefusalException(
                422,
                $"Row {index} has no value that reaches the mixture: all are missing or are unknown levels. Fill in the row.")
            : prediction);
}
