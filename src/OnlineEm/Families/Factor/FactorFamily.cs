using OnlineEm.Families.Common;
using OnlineEm.Families.Factor;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>
/// Clusters that are factor analysers: normal distributions whose columns are correlated through a few hidden factors. Time and
/// memory grow with columns x factors, so they suit wide rows, such as embeddings.
/// </summary>
/// <param name="numberOfFactors">The factors of each cluster, from 1 to 256.</param>
public sealed class FactorFamily(int numberOfFactors = 2) : MixtureFamily<FactorMixture>
{
    private const int MostFactors = 256;

    /// <inheritdoc/>
    public override string Id => "factor";

    /// <summary>The factors of each cluster.</summary>
    public int NumberOfFactors { get; } = Guard.Between(numberOfFactors, 1, MostFactors, nameof(NumberOfFactors));

    /// <summary>
    /// Whether the noise variances are kept away from 0, as they are by default: each allows for its column's rounding, and is
    /// shrunk toward the clusters' pooled one by three rows. False gives plain maximum likelihood.
    /// </summary>
    public bool IsRegularized { get; init; } = true;

    /// <summary>Whether all the clusters have the same loadings and noise. Only a table's model has that, and saves it.</summary>
    internal bool IsTied { get; init; }

    internal override Support Support { get; } = Support.Real with { AllowsMissing = true };

    internal override Setting[] Settings =>
    [
        new("factors", NumberOfFactors, "The number of factors of each cluster."),
        new(Setting.Regularized, IsRegularized ? 1 : 0, "With 1, allows for rounded values and shrinks the noise variances."),
    ];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new FactorFamily((int)settings[0]) { IsRegularized = settings[1] != 0 };

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) =>
        IsRegularized ? Resolution.AddTo(base.MeasureColumns(sample, shuffle), sample) : base.MeasureColumns(sample, shuffle);

    internal override long ParameterLength(int width) => (3L + NumberOfFactors) * width;

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new FactorBlock(this, scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new FactorMixture(state),
        [
            Vector("mean", (mixture, k) => mixture.GetMean(k)),
            Vector("variances", (mixture, k) => mixture.GetVariances(k)),
            Vector("noiseVariances", (mixture, k) => mixture.GetNoiseVariances(k)),
            .. Enumerable.Range(0, NumberOfFactors)
                .Select(f => Vector($"loadings{f + 1}", (mixture, k) => mixture.LoadingsOf(k, f))),
        ],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.GetMean(k).Zip(mixture.GetVariances(k))));
}
