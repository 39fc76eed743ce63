using OnlineEm.Families.Common;
using OnlineEm.Families.Counts;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of independent Bernoulli columns. See <see cref="BernoulliFamily"/>.</summary>
public sealed class BernoulliMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="probabilities">[clusters][dimension], above 0 and below 1.</param>
    public BernoulliMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> probabilities)
        : base(CountBlock.FromKnown(new BernoulliFamily(), weights, probabilities, KnownParameters.CheckVectors(
            weights, probabilities, nameof(probabilities), value => value is >= 1e-300 and < 1, "above 0 and below 1")))
    { }

    internal BernoulliMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: the probability that each column is 1 in a cluster.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetProbabilities(int cluster) => PerColumn(cluster);
}
