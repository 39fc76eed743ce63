using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Transforms;

namespace OnlineEm.ML.Export;

/// <summary>The steps of ML.NET whose exports are known to give the values that they give in .NET.</summary>
/// <remarks>
/// Among the others, a tokeniser merges a batch into one document, feature selection keeps only its first row, and the Lp norms
/// differ on negative, constant and missing cells.
/// </remarks>
internal static class FaithfulSteps
{
    public static bool Include(ITransformer step, DataViewType[] inputs, DataViewType output) => step switch
    {
        NormalizingTransformer or PrincipalComponentAnalysisTransformer or ColumnConcatenatingTransformer
            or ColumnCopyingTransformer or MissingValueReplacingTransformer or MissingValueIndicatorTransformer
            or KeyToVectorMappingTransformer => true,

        // Empty text would fail the whole batch.
        TypeConvertingTransformer => !inputs.Any(type => type is TextDataViewType),

        // Doubles are looked up as singles.
        ValueToKeyMappingTransformer or ValueMappingTransformer => !inputs.Append(output).Contains(NumberDataViewType.Double),

        // A missing key would become a number.
        KeyToValueMappingTransformer => output is TextDataViewType,

        // Empty text, text beyond ASCII and NaN are hashed differently.
        HashingTransformer =>
            !inputs.Any(type => type is TextDataViewType || type.RawType == typeof(float) || type.RawType == typeof(double)),
        _ => false,
    };
}
