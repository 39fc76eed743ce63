using Microsoft.ML;
using Microsoft.ML.Model.OnnxConverter;
using OnlineEm.ML.Export;
using OnlineEm.ML.Scoring;

namespace OnlineEm.ML.Bridge;

/// <summary>The scored view as ML.NET's ONNX exporter sees it. The exporter asks the views, not the transformers.</summary>
internal sealed class ExportableView(IDataView input, MixtureMapper mapper) : ScoredView(input, mapper), ITransformCanSaveOnnx
{
    // A refusal is thrown. After an answer of false the exporter still writes a file, unless it misses a column asked for.
    public bool CanSaveOnnx(OnnxContext ctx)
    {
        new MixtureExport(Mapper, Source, new OnnxGraph(ctx)).Check();
        return true;
    }

    public void SaveAsOnnx(OnnxContext ctx) => new MixtureExport(Mapper, Source, new OnnxGraph(ctx)).Write();

    public void Save(ModelSaveContext ctx) =>
        throw new NotSupportedException("Scored rows cannot be saved as a model. Pass the transformer to Model.Save.");
}
