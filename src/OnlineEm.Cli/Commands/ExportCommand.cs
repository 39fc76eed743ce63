using System.CommandLine;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Cli.Models;
using OnlineEm.ML.Reading;

namespace OnlineEm.Cli.Commands;

internal sealed class ExportCommand : ToolCommand
{
    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string?> _output = Flags.Text("--output", Flags.FileValue, "Write the ONNX file here.", "-o");

    public ExportCommand()
        : base("export", "Write a model as an ONNX file, for scoring outside .NET.")
    {
        _output.Required = true;
        Add(_model);
        Add(_output);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        (string source, string path) = (given.GetRequiredValue(_model), given.GetRequiredValue(_output)!);
        CheckTarget(path, _output.Name, source);
        var model = ModelFile.Load(source);
        var onnx = new OnnxModel(model);
        Write(path, onnx.WriteTo, cancellation);
        using (TextWriter output = Terminal.OpenOutput())
        {
            List(output, "Inputs", onnx.Inputs, suffix: "");
            List(output, "Outputs", onnx.Outputs, OnnxModel.OutputSuffix);
        }

        if (model.Names.Label is { } label && onnx.Inputs.Any(column => column.Name == label))
        {
            Terminal.Note($"Where {Words.Quote(label)} is unknown, pass NaN. {model.Names.Score} does not depend on it.");
        }

        if (model.MissingMarks.Length > 0)
        {
            Terminal.Note($"The file does not know the marks {Words.List(model.MissingMarks)}. Pass NaN or empty text.");
        }

        if (model.Mixture.Model.LosesGapsInExport)
        {
            Terminal.Warn("In ONNX this model gives NaN and the label 0 for a row with a missing number. "
                + "Fill the gaps first, or use a Gaussian model with --covariance diagonal.");
        }
    }

    private static void List(TextWriter output, string heading, DataViewSchema.Column[] columns, string suffix)
    {
        string[] names = Array.ConvertAll(columns, column => Words.Printable(column.Name + suffix));
        int longest = names.Max(name => name.Length);
        output.WriteLine($"{heading}:");
        foreach ((string name, DataViewSchema.Column column) in names.Zip(columns))
        {
            string shape = $"[rows, {InputColumn.WidthOf(column)}]";
            output.WriteLine($"  {name.PadRight(longest)}  {TypeOf(column)} {shape}{KeysOf(column)}");
        }
    }

    // ONNX's name for the type.
    private static string TypeOf(DataViewSchema.Column column) => InputColumn.ItemOf(column.Type) switch
    {
        TextDataViewType => "string",
        BooleanDataViewType => "bool",
        { RawType: var type } when type == typeof(float) => "float",
        { RawType: var type } when type == typeof(sbyte) => "int8",
        { RawType: var type } when type == typeof(byte) => "uint8",
        { RawType: var type } => type.Name.ToLowerInvariant(),
    };

    private static string KeysOf(DataViewSchema.Column column) =>
        AnyReader.ValuesOf(column) is null
            ? ""
            : ": " + string.Join(", ", AnyReader.NamesOfKeys(column).Select((name, i) => $"{i + 1} = {Words.Name(name)}"));
}
