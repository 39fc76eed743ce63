using OnlineEm.Families.Common;
using OnlineEm.Families.Counts;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of independent Poisson columns. See <see cref="PoissonFamily"/>.</summary>
public sealed class PoissonMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="means">[clusters][dimension], above 0 and at most 1e15.</param>
    public PoissonMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> means)
        : base(CountBlock.FromKnown(new PoissonFamily(), weights, means, KnownParameters.CheckVectors(
            weights, means, nameof(means), value => value is >= 1e-300 and <= 1e15, "above 0 and at most 1e15")))
    { }

    internal PoissonMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: the mean count of each column in a cluster.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetMeans(int cluster) => PerColumn(cluster);
}
