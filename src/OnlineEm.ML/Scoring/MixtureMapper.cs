using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML.Reading;

namespace OnlineEm.ML.Scoring;

/// <summary>A transformer bound to an input schema. The output schema is the input's columns, then the mixture's.</summary>
internal sealed class MixtureMapper : IRowToRowMapper
{
    public MixtureMapper(MixtureTransformer transformer, DataViewSchema inputSchema)
    {
        (Transformer, Mixture mixture, ColumnNames names) = (transformer, transformer.Mixture, transformer.Names);
        string[] clusters = [.. Enumerable.Range(0, mixture.NumberOfClusters).Select(mixture.NameOf)];
        Slots = ClusterSlots.Of(clusters, names.Keys);
        Features = new FeatureColumns(inputSchema, names);
        Features.RequireFit(mixture);

        // Without a usable label a mixture of regressions still predicts, and only lacks the columns that need one.
        Label =
            names.Label is not null
            && inputSchema.GetColumnOrNull(names.Label) is { Type: NumberDataViewType or BooleanDataViewType } label
                ? label
                : null;
        var item = (PrimitiveDataViewType)InputColumn.ItemOf(Features.Columns[0].Type);
        var features = new VectorDataViewType(item, mixture.Dimension);
        Outputs =
        [
            .. OutputColumn
                .All(names, clusters, features, SlotNames.OfFeatures(Features.Columns[0], mixture))
                .Where(output => !output.NeedsLabel || Label is not null),
        ];

        var schema = new DataViewSchema.Builder();
        schema.AddColumns(inputSchema);
        Array.ForEach(Outputs, output => output.AddTo(schema));
        (InputSchema, OutputSchema) = (inputSchema, schema.ToSchema());
    }

    public MixtureTransformer Transformer { get; }

    public ClusterSlots Slots { get; }

    public FeatureColumns Features { get; }

    /// <summary>A regression's response, if the input has it.</summary>
    public DataViewSchema.Column? Label { get; }

    public OutputColumn[] Outputs { get; }

    public DataViewSchema InputSchema { get; }

    public DataViewSchema OutputSchema { get; }

    public IEnumerable<DataViewSchema.Column> GetDependencies(IEnumerable<DataViewSchema.Column> dependingColumns) =>
        [.. dependingColumns.SelectMany(column => Sources(column.Index)).Distinct().Select(index => InputSchema[index])];

    public DataViewRow GetRow(DataViewRow input, IEnumerable<DataViewSchema.Column> activeColumns)
    {
        var getters = new Delegate?[Outputs.Length];
        var row = new RowOutputs(Transformer.Mixture, Transformer.Names.Task, Slots, input, Features, Label);
        foreach (int output in activeColumns.Select(column => column.Index - InputSchema.Count).Where(output => output >= 0))
        {
            getters[output] = Outputs[output].Getter(row);
        }

        return new ScoredRow(input, OutputSchema, getters);
    }

    private int[] Sources(int column) =>
        column < InputSchema.Count ? [column]
        : Outputs[column - InputSchema.Count].NeedsLabel && Label is { } label ? [Features.Columns[0].Index, label.Index]
        : [.. Features.Columns.Select(input => input.Index)];
}
