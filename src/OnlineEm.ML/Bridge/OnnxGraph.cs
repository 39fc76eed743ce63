using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Model.OnnxConverter;

namespace OnlineEm.ML.Bridge;

/// <summary>The graph that ML.NET's exporter is building. Values in it go by their names.</summary>
internal sealed class OnnxGraph(OnnxContext context)
{
    private int _names;

    public void RequireOpset(int least) => context.CheckOpSetVersion(least, "OnlineEm");

    /// <summary>Whether the exporter writes a step. It leaves out one that it cannot write, and all before that.</summary>
    public bool CanWrite(IDataView step) =>
        step is ExportableView || (step is ITransformCanSaveOnnx own && own.CanSaveOnnx(context));

    /// <summary>The value that a column has so far, or null if an earlier step could not write it.</summary>
    public string? ValueOf(string column) => context.ContainsColumn(column) ? context.GetVariableName(column) : null;

    public string Constant(double[] values, params long[] shape) => context.AddInitializer(values, shape, NewName());

    public string Integers(params long[] values) => context.AddInitializer(values, [values.Length], NewName());

    /// <summary>Adds a standard operator, and returns its output.</summary>
    public string Apply(string operation, string[] inputs, params (string Name, object Value)[] attributes) =>
        AddNode("", operation, inputs, NewValue(), attributes);

    public string Cast(string value, Type type) => Apply("Cast", [value], ("to", type));

    /// <summary>The index of each text among the given ones, or their number if it is none of them.</summary>
    public string IndexOfText(string value, string[] texts) => AddNode(
        "ai.onnx.ml", "LabelEncoder", [value], NewValue(), ("keys_strings", texts),
        ("values_int64s", texts.Select((_, index) => (long)index).ToArray()), ("default_int64", (long)texts.Length));

    /// <summary>Gives a column a value, converted to the column's type. It hides any earlier column of that name.</summary>
    public void SetColumn(string name, DataViewType type, string value) => AddNode(
        "", "Cast", [value], context.AddIntermediateVariable(type, name),
        ("to", ((type as VectorDataViewType)?.ItemType ?? type).RawType));

    // The exporter makes a repeated name unique by trying each number in turn, which is quadratic.
    private string NewName() => $"OnlineEm.{_names++}.";

    private string NewValue() => context.AddIntermediateVariable(null, NewName(), skip: true);

    private string AddNode(
        string domain, string operation, string[] inputs, string output, params (string Name, object Value)[] attributes)
    {
        OnnxNode node = context.CreateNode(operation, inputs, [output], context.GetNodeName(NewName() + operation), domain);
        foreach ((string name, object value) in attributes)
        {
            Action add = value switch
            {
                Type type => () => node.AddAttribute(name, type),
                long[] numbers => () => node.AddAttribute(name, numbers),
                string[] texts => () => node.AddAttribute(name, texts),
                _ => () => node.AddAttribute(name, (long)value),
            };
            add();
        }

        return output;
    }
}
