using Microsoft.ML;

namespace OnlineEm.Cli.Models;

/// <summary>A model as ONNX. It takes the columns that scoring needs, and gives those of the mixture and later steps.</summary>
internal sealed class OnnxModel
{
    /// <summary>What ML.NET's exporter adds to the name of each output.</summary>
    public const string OutputSuffix = ".output";

    private readonly ITransformer _transformer;
    private readonly NoRows _input;

    public OnnxModel(ModelFile model)
    {
        _transformer = model.Transformer;
        if (model.Input.Count == 0)
        {
            throw new InputException("The model was saved without its input schema. Pass that to Model.Save, and export again.");
        }

        // A column that is passed through is still there, hidden or not, so a step's own columns are the further ones.
        DataViewSchema before = model.Prepare(new NoRows(model.Input)).Schema, after = _transformer.GetOutputSchema(model.Input);
        Outputs = [.. after.Where(column => !column.IsHidden && IsNew(column.Name))];
        _input = Narrow(model.Input);
        bool IsNew(string name) => after.Count(one => one.Name == name) > before.Count(one => one.Name == name);
    }

    public DataViewSchema.Column[] Inputs => [.. _input.Schema];

    public DataViewSchema.Column[] Outputs { get; }

    public void WriteTo(Stream stream)
    {
        try
        {
            new MLContext().Model.ConvertToOnnx(_transformer, _input, stream, Array.ConvertAll(Outputs, column => column.Name));
        }
        catch (NotSupportedException refusal)
        {
            throw new InputException(refusal.Message);
        }
    }

    // A step may insist on a column that the outputs do not depend on, such as the label of MapValueToKey.
    private NoRows Narrow(DataViewSchema schema)
    {
        HashSet<string> needed = [.. _transformer.GetRowToRowMapper(schema).GetDependencies(Outputs).Select(one => one.Name)];
        var narrow = new NoRows(schema.Where(column => !column.IsHidden && needed.Contains(column.Name)));
        try
        {
            _transformer.GetOutputSchema(narrow.Schema);
            return narrow;
        }
        catch (ArgumentException)
        {
            return new NoRows(schema.Where(column => !column.IsHidden));
        }
    }

    /// <summary>Columns without rows, which are all that the exporter looks at.</summary>
    private sealed class NoRows : IDataView
    {
        public NoRows(IEnumerable<DataViewSchema.Column> columns)
        {
            var schema = new DataViewSchema.Builder();
            schema.AddColumns(columns);
            Schema = schema.ToSchema();
        }

        public DataViewSchema Schema { get; }

        public bool CanShuffle => false;

        public long? GetRowCount() => 0;

        public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
            throw new NotSupportedException("A step of the model reads rows as it is exported. Export it with ConvertToOnnx.");

        public DataViewRowCursor[] GetRowCursorSet(
            IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) => [GetRowCursor(columnsNeeded)];
    }
}
