using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Reading;

namespace OnlineEm.ML.Scoring;

/// <summary>A transformer bound to an input schema. The output schema is the input's columns, then the mixture's.</summary>
internal sealed class MixtureMapper : IRowToRowMapper
{
    private readonly Mixture _mixture;
    private readonly DataViewSchema.Column _features;
    private readonly OutputColumn[] _outputs;

    public MixtureMapper(MixtureTransformer transformer, DataViewSchema inputSchema)
    {
        _mixture = transformer.Mixture;
        _features = InputColumn.Find(inputSchema, transformer.Names.Features, "feature", allowVector: true);
        InputColumn.RequireWidth(_features.Name, InputColumn.WidthOf(_features), _mixture.Dimension);
        _outputs = OutputColumn.All(transformer.Names, _mixture.NumberOfClusters);

        var schema = new DataViewSchema.Builder();
        schema.AddColumns(inputSchema);
        Array.ForEach(_outputs, output => output.AddTo(schema));
        (InputSchema, OutputSchema) = (inputSchema, schema.ToSchema());
    }

    public DataViewSchema InputSchema { get; }

    public DataViewSchema OutputSchema { get; }

    public IEnumerable<DataViewSchema.Column> GetDependencies(IEnumerable<DataViewSchema.Column> dependingColumns) =>
        [.. dependingColumns.Select(column => column.Index < InputSchema.Count ? column.Index : _features.Index).Distinct().Select(index => InputSchema[index])];

    public DataViewRow GetRow(DataViewRow input, IEnumerable<DataViewSchema.Column> activeColumns)
    {
        var getters = new Delegate?[_outputs.Length];
        RowScores? scores = null;
        foreach (int output in activeColumns.Select(column => column.Index - InputSchema.Count).Where(output => output >= 0))
        {
            scores ??= new RowScores(_mixture, input, CellReader.For(input, _features));
            getters[output] = _outputs[output].Getter(scores);
        }

        return new ScoredRow(input, OutputSchema, getters);
    }
}
