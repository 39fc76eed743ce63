using Microsoft.Extensions.ML;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace ScoringService;

/// <summary>Scores lists of numbers, for a model whose input is the one vector <c>Features</c>.</summary>
/// <remarks>
/// Each version of the model has its own pool of prediction engines, so an engine can never come back to a pool that has moved on
/// to another model.
/// </remarks>
internal sealed class VectorScorer : IRowScorer
{
    private readonly MLContext _context;
    private readonly int _width;
    private readonly PredictionEnginePool<Input, Prediction> _engines;
    private readonly BlankRowCheck<Input> _blankRows;

    public VectorScorer(MLContext context, ITransformer pipeline, int width, int clusters)
    {
        (_context, _width) = (context, width);
        ITransformer sized = WithSizedInput(pipeline);
        (_engines, _blankRows) = (EnginePool.For<Input, Prediction>(sized), new BlankRowCheck<Input>(context, sized));

        // A model that cannot predict must fail here, while the last good one can still be kept.
        var zeros = new Input { Values = new float[width] };
        _ = _blankRows.IsBlank(zeros);
        if (_engines.Predict(zeros).Posteriors?.Length != clusters)
        {
            throw new InvalidDataException("It must add the columns Posteriors and LogDensity from the features alone.");
        }
    }

    public IDataView ToDataView(RequestRow?[] rows) =>
        _context.Data.LoadFromEnumerable(
            [.. rows.Select((row, index) => new Sized { Features = ToSingles(row, index) })],
            SizedSchema()
        );

    public IEnumerable<Prediction> Predict(RequestRow?[] rows) => rows.Select(Predict);

    private Prediction Predict(RequestRow? row, int index)
    {
        var input = new Input { Values = ToSingles(row, index) };
        return _blankRows.IsBlank(input)
            ? throw new RefusalException(
                422,
                $"Row {index} has no value that reaches the mixture: all are missing, or a step such as PCA spreads one missing "
                    + "value to every column. Fill in the row, or train the model with ReplaceMissingValues as its first step."
            )
            : _engines.Predict(input);
    }

    private float[] ToSingles(RequestRow? sent, int index) =>
        sent?.Columns is not null
            ? throw new RefusalException(422, $"Row {index} is an object, and the model takes a list of {_width} numbers.")
        : sent?.Numbers is var row && row?.Length != _width
            ? throw new RefusalException(422, $"Row {index} has {row?.Length ?? 0} values, and the model takes {_width}.")
        : Array.FindIndex(row, value => value is double number && !float.IsFinite((float)number)) is >= 0 and int column
            ? throw new RefusalException(
                422,
                $"Value {column} of row {index} is not a finite number within ±3.4e38. Use null for a missing value."
            )
        : Array.ConvertAll(row, value => (float)(value ?? double.NaN));

    // The pool takes its input schema from a class, which cannot know the model's width. This first step states it.
    private TransformerChain<ITransformer> WithSizedInput(ITransformer pipeline) =>
        new(
            _context
                .Transforms.CustomMapping<Input, Sized>(
                    (input, sized) => sized.Features = input.Values,
                    null,
                    outputSchemaDefinition: SizedSchema()
                )
                .Fit(_context.Data.LoadFromEnumerable<Input>([])),
            pipeline
        );

    private SchemaDefinition SizedSchema()
    {
        var schema = SchemaDefinition.Create(typeof(Sized));
        schema[nameof(Sized.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, _width);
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
}
