using Microsoft.ML;
using OnlineEm.ML.Reading;

namespace OnlineEm.ML.Scoring;

/// <summary>What one cursor's output columns share. Each part touches the input only if some column asks for it.</summary>
internal sealed class RowOutputs(
    Mixture mixture,
    MixtureTask task,
    ClusterSlots slots,
    DataViewRow input,
    FeatureColumns features,
    DataViewSchema.Column? label
)
{
    public RowScores Scores =>
        field ??= new RowScores(
            mixture,
            task,
            slots,
            input,
            label is null ? features.Open(input) : new LabelledReader(features.Open(input), AnyReader.For(input, label.Value))
        );

    public FeatureScores FromFeatures =>
        field ??= new FeatureScores(
            mixture,
            input,
            features.Open(input),
            mixture.Dimension - (mixture is RegressionMixture ? 1 : 0)
        );
}
