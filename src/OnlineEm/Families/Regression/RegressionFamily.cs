using OnlineEm.Families;
using OnlineEm.Families.Regression;

namespace OnlineEm;

/// <summary>
/// Clusters that are linear regressions, each with an intercept and normal noise. A row is the features and then the response.
/// </summary>
public sealed class RegressionFamily : MixtureFamily<RegressionMixture>
{
    internal const string Name = "regression";

    /// <inheritdoc/>
    public override string Id => Name;

    internal override long NumbersPerComponent(int width) => width + 1L;

    // The statistics are a full covariance, though the parameters are not.
    internal override void CheckSize(int width, int clusters) => CheckSize(width, clusters, (double)width * (width + 1));

    internal override Components CreateComponents(ColumnScales scales, int count) =>
        new RegressionComponents(this, scales, count);

    internal override Mixture CreateMixture(MixtureState state) => new RegressionMixture(state);
}
