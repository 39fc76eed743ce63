using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Families.Gaussian;
using OnlineEm.ML.Bridge;
using OnlineEm.ML.Reading;
using OnlineEm.ML.Scoring;

namespace OnlineEm.ML.Export;

/// <summary>Adds a mixture's columns to an ONNX graph, or refuses if they could differ from those of <c>Transform</c>.</summary>
/// <param name="mapper">The mixture, bound to its input.</param>
/// <param name="input">The view that the mixture reads.</param>
/// <param name="graph">The graph.</param>
internal sealed class MixtureExport(MixtureMapper mapper, IDataView input, OnnxGraph graph)
{
    private Mixture Mixture => mapper.Transformer.Mixture;

    private DataViewSchema.Column[] Inputs =>
        mapper.Label is { } label ? [.. mapper.Features.Columns, label] : mapper.Features.Columns;

    public static NotSupportedException Refusal(string cause, string remedy) =>
        new($"The mixture cannot be exported to ONNX, because {cause}. {remedy}.");

    /// <summary>Refuses what can be known before any step is written.</summary>
    public void Check()
    {
        graph.RequireOpset(FormulaWriter.LeastOpset);
        if (!Mixture.Model.IsExportable)
        {
            throw Refusal($"the density of the {Mixture.Family.Id} family is .NET code", "Save it with Model.Save instead");
        }

        if (mapper.Transformer.Names.Imputed is { } imputed && Mixture.Model.Only<GaussianBlock>() is not { ScoresGaps: true })
        {
            throw Refusal(
                $"the column '{imputed}' needs a matrix inverted for each row",
                $"Use a diagonal covariance, or leave {nameof(MixtureOptions.ImputedColumnName)} unset");
        }

        Array.ForEach(Inputs, CheckType);
        Lineage.RequireWritten(input, Inputs, graph);
    }

    public void Write()
    {
        var writer = new FormulaWriter(graph);
        var cells = new InputFormulas(Mixture, input, graph, writer);
        var row = new OutputFormulas(
            Mixture,
            mapper.Transformer.Names.Task,
            mapper.Slots,
            cells.Read(mapper.Features.Columns),
            mapper.Label is { } label ? cells.Read(label) : null);
        foreach (OutputColumn output in mapper.Outputs)
        {
            graph.SetColumn(output.Name, output.Type, writer.Write(output.Formula(row)));
        }
    }

    private static void CheckType(DataViewSchema.Column column)
    {
        if (InputColumn.WidthOf(column) == 0)
        {
            throw Refusal($"the column '{column.Name}' is a vector of unknown size", "Give it one with [VectorType]");
        }

        if (InputColumn.ItemOf(column.Type) is DateTimeDataViewType or DateTimeOffsetDataViewType or TimeSpanDataViewType)
        {
            throw Refusal($"the column '{column.Name}' holds times, for which ONNX has no type", "Fit it to a column of numbers");
        }
    }
}
