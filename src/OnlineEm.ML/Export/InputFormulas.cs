using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Formulas;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Reading;
using OnlineEm.Rows;

namespace OnlineEm.ML.Export;

/// <summary>Reads the graph's columns as the doubles that <see cref="AnyReader"/> gives.</summary>
internal sealed class InputFormulas(Mixture mixture, IDataView input, OnnxGraph graph, FormulaWriter writer)
{
    // Stands for a text that is no level. Unlike empty text it is not a gap, so it does not make a row blank.
    private const double Unseen = -1;

    /// <summary>The cells of the columns, side by side.</summary>
    public Formula Read(params DataViewSchema.Column[] columns)
    {
        int end = 0;
        return Formula.Join(Array.ConvertAll(columns, column =>
            Read(column, (end += InputColumn.WidthOf(column)) - InputColumn.WidthOf(column))));
    }

    private static Formula ReadKeys(Formula keys, DataViewSchema.Column column) =>
        AnyReader.ValuesOfKeys(column) is { } values
            ? (keys > values.Length).Then(0, keys).Pick([double.NaN, .. values])
            : keys.Is(0).Then(double.NaN, keys - 1);

    private Formula Read(DataViewSchema.Column column, int firstCell)
    {
        if (Lineage.PartsOf(input, column) is { } parts)
        {
            return Read(parts);
        }

        int width = InputColumn.WidthOf(column);
        string value = graph.ValueOf(column.Name)
            ?? throw MixtureExport.Refusal(
                $"ML.NET cannot export a step that the column '{column.Name}' comes from",
                "Replace that step, or export only the later ones with Data.Cache of its output as their input");
        if (InputColumn.ItemOf(column.Type) is TextDataViewType)
        {
            string[] texts = ["", .. TextsOf(column.Name, firstCell, width)];
            double[] codes = [.. texts.Select(text => TextCode.Of(text)), Unseen];
            return writer.Input(graph.IndexOfText(value, texts), width).Pick(codes);
        }

        Formula cells = writer.Input(value, width);
        return InputColumn.ItemOf(column.Type) is KeyDataViewType ? ReadKeys(cells, column) : cells;
    }

    // ONNX cannot hash a text as the model does, so every level's text must be at hand and whole.
    private IEnumerable<string> TextsOf(string column, int firstCell, int width) =>
        LevelTexts.LevelsOf(mixture.Model)
            .Where(levels => levels.Cell >= firstCell && levels.Cell < firstCell + width)
            .SelectMany(levels => levels.Values)
            .Distinct()
            .Select(code => mixture.GetLevelText(code) is { } text && TextCode.Of(text) == code
                ? text
                : throw MixtureExport.Refusal(
                    $"it does not hold the whole text of every level of the column '{column}'",
                    $"Fit it to that column with a trainer, and keep the texts within {TextCollector.LongestText} characters"));
}
