using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Reading;

namespace OnlineEm.ML.Scoring;

/// <summary>A transformer bound to an input schema. The output schema is the input's columns, then the mixture's.</summary>
internal sealed class MixtureMapper : IRowToRowMapper
{
    private readonly Mixture _mixture;
    private readonly MixtureTask _task;
    private readonly ClusterSlots _slots;
    private readonly FeatureColumns _features;
    private readonly DataViewSchema.Column? _label;
    private readonly OutputColumn[] _outputs;

    public MixtureMapper(MixtureTransformer transformer, DataViewSchema inputSchema)
    {
        (_mixture, ColumnNames names) = (transformer.Mixture, transformer.Names);
        string[] clusters = [.. Enumerable.Range(0, _mixture.NumberOfClusters).Select(_mixture.NameOf)];
        (_task, _slots) = (names.Task, ClusterSlots.Of(clusters, names.Keys));
        _features = new FeatureColumns(inputSchema, names);
        _features.RequireFit(_mixture);

        // Without a usable label a mixture of regressions still predicts, and only lacks the columns that need one.
        _label =
            names.Label is not null
            && inputSchema.GetColumnOrNull(names.Label) is { Type: NumberDataViewType or BooleanDataViewType } label
                ? label
                : null;
        var item = (PrimitiveDataViewType)InputColumn.ItemOf(_features.Columns[0].Type);
        var features = new VectorDataViewType(item, _mixture.Dimension);
        _outputs =
        [
            .. OutputColumn
                .All(names, clusters, features, SlotNames.OfFeatures(_features.Columns[0], _mixture))
                .Where(output => !output.NeedsLabel || _label is not null),
        ];

        var schema = new DataViewSchema.Builder();
        schema.AddColumns(inputSchema);
        Array.ForEach(_outputs, output => output.AddTo(schema));
        (InputSchema, OutputSchema) = (inputSchema, schema.ToSchema());
    }

    public DataViewSchema InputSchema { get; }

    public DataViewSchema OutputSchema { get; }

    public IEnumerable<DataViewSchema.Column> GetDependencies(IEnumerable<DataViewSchema.Column> dependingColumns) =>
        [.. dependingColumns.SelectMany(column => Sources(column.Index)).Distinct().Select(index => InputSchema[index])];

    public DataViewRow GetRow(DataViewRow input, IEnumerable<DataViewSchema.Column> activeColumns)
    {
        var getters = new Delegate?[_outputs.Length];
        var row = new RowOutputs(_mixture, _task, _slots, input, _features, _label);
        foreach (int output in activeColumns.Select(column => column.Index - InputSchema.Count).Where(output => output >= 0))
        {
            getters[output] = _outputs[output].Getter(row);
        }

        return new ScoredRow(input, OutputSchema, getters);
    }

    private int[] Sources(int column) =>
        column < InputSchema.Count ? [column]
        : _outputs[column - InputSchema.Count].NeedsLabel && _label is { } label ? [_features.Columns[0].Index, label.Index]
        : [.. _features.Columns.Select(input => input.Index)];
}
