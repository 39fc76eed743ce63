using OnlineEm.Families.Regression;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters that are linear regressions, each with an intercept and normal noise.</summary>
/// <remarks>A row is the features and then the response.</remarks>
public sealed class RegressionFamily : MixtureFamily<RegressionMixture>
{
    /// <inheritdoc/>
    public override string Id => "regression";

    /// <summary>
    /// Whether the clusters' weights depend on the features, through a softmax gate. That is a mixture of experts, in which each
    /// regression predicts for its own region. By default the weights are constant.
    /// </summary>
    public bool HasGate { get; init; }

    internal override Support Support => Support.Real;

    internal override Setting[] Settings => [new(Setting.Gate, HasGate ? 1 : 0, "With 1, the weights depend on the features.")];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new RegressionFamily { HasGate = settings[0] != 0 };

    internal override long ParameterLength(int width) => width + 1L + (HasGate ? width : 0);

    // The statistics are a full covariance, though the parameters are not.
    internal override void CheckSize(int width, int clusters) => CheckSize(width, clusters, (double)width * (width + 1));

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) =>
        base.MeasureColumns(sample, shuffle) is var scales && HasGate ? GatedBlock.AddObservationMass(scales, sample) : scales;

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        [HasGate ? new GatedBlock(scales, count) : new RegressionBlock(scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new RegressionMixture(state),
        [
            Number("intercept", (mixture, k) => mixture.GetIntercept(k)),
            Number("interceptStandardError", (mixture, k) => mixture.GetInterceptStandardError(k)),
            Vector("coefficients", (mixture, k) => mixture.GetCoefficients(k)),
            Vector("standardErrors", (mixture, k) => mixture.GetStandardErrors(k)),
            Number("noiseVariance", (mixture, k) => mixture.GetNoiseVariance(k)),
            .. HasGate ? [Vector("gate", (mixture, k) => mixture.GetGateCoefficients(k))] : Array.Empty<Parameter>(),
        ],
        Profile("coefficient ± standard error, predicting `#first`", (mixture, k) =>
        [
            .. mixture.GetCoefficients(k).Zip(mixture.GetStandardErrors(k), (slope, error) => (slope, error * error)),
            (mixture.GetIntercept(k), Math.Pow(mixture.GetInterceptStandardError(k), 2)),
            (Math.Sqrt(mixture.GetNoiseVariance(k)), double.NaN),
        ]) with
        { Names = (_, columns) => [.. columns[..^1], "(intercept)", "(noise)"] });
}
