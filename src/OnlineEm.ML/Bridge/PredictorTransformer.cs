using Microsoft.ML;
using Microsoft.ML.Runtime;

namespace OnlineEm.ML.Bridge;

/// <summary>
/// A regression or a discriminant. <c>PermutationFeatureImportance</c> takes the last step with this internal interface for a
/// chain's predictor, so a clustering or a detector, which may follow the real predictor, must not have it.
/// </summary>
internal sealed class PredictorTransformer(IHostEnvironment environment, ColumnNames names, Mixture mixture)
    : MixtureTransformer(environment, names, mixture),
        ISingleFeaturePredictionTransformer
{
    public string FeatureColumnName => Names.Features;
}
