using Microsoft.ML;
using Microsoft.ML.Model.OnnxConverter;
using OnlineEm.ML.Scoring;

namespace OnlineEm.ML.Bridge;

/// <summary>
/// The scored view as ML.NET's ONNX exporter sees it. The exporter walks back from the last view, and takes any that is not a
/// transform for the input data. It would then leave out the mixture and all before it.
/// </summary>
internal sealed class UnexportableView(IDataView input, MixtureMapper mapper) : ScoredView(input, mapper), ITransformCanSaveOnnx
{
    // After an answer of false the exporter still writes a file, unless it happens to miss one of the columns asked for.
    public bool CanSaveOnnx(OnnxContext ctx) => throw Refusal();

    public void SaveAsOnnx(OnnxContext ctx) => throw Refusal();

    public void Save(ModelSaveContext ctx) =>
        throw new NotSupportedException("Scored rows cannot be saved as a model. Pass the transformer to Model.Save.");

    private static NotSupportedException Refusal() =>
        new(
            "An OnlineEm mixture cannot be exported to ONNX. Save the model with Model.Save instead. To export only the steps "
                + "after the mixture, pass those with Data.Cache of the scored rows as their input."
        );
}
