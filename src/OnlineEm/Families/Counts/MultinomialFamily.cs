using OnlineEm.Families.Counts;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters of documents, or other bags of counts: each has a probability for every term.</summary>
/// <remarks>
/// Whole counts give a true probability. Weighted ones, such as TF-IDF, are accepted. The priors are symmetric Dirichlet
/// distributions, given as pseudo-counts: c is the posterior mean under a concentration of c, and the mode under c + 1.
/// </remarks>
public sealed class MultinomialFamily() : CountFamily<MultinomialMixture>(new("counts from 0 to 1e15") { Maximum = 1e15 })
{
    internal const double DefaultPseudoCount = 0.1;

    /// <inheritdoc/>
    public override string Id => "multinomial";

    /// <summary>The count added to each term in each cluster, 0.1 by default. 1 is Laplace smoothing, and 0 none.</summary>
    public double PseudoCount { get; init => field = Guard.AtLeast(value, 0, nameof(PseudoCount)); } = DefaultPseudoCount;

    /// <summary>The rows added to each cluster when the weights are estimated. The default is 0.</summary>
    public double ClusterPseudoCount { get; init => field = Guard.AtLeast(value, 0, nameof(ClusterPseudoCount)); }

    internal override double WeightPseudoCount => ClusterPseudoCount;

    internal override Setting[] Settings =>
    [
        new("pseudo-count", PseudoCount, "The count added to each term in each cluster.") { IsInFormat1 = true },
        new("cluster-pseudo-count", ClusterPseudoCount, "The rows added to each cluster's weight.") { IsInFormat1 = true },
    ];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new MultinomialFamily { PseudoCount = settings[0], ClusterPseudoCount = settings[1] };

    internal override long ParameterLength(int width) => width + 1L;

    internal override Block[] CreateBlocks(ColumnScales scales, int count) => [new MultinomialBlock(this, scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new MultinomialMixture(state),
        [Vector("probabilities", (mixture, k) => mixture.GetProbabilities(k))],
        Profile("share of a row's counts", (mixture, k) => mixture.GetProbabilities(k).Select(share => (share, double.NaN))));
}
