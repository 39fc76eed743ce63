using OnlineEm.Families.Independent;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of independent exponential columns. See <see cref="ExponentialFamily"/>.</summary>
public sealed class ExponentialMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="rates">[clusters][dimension], positive.</param>
    public ExponentialMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> rates)
        : base(IndependentBlock.FromKnown(new ExponentialFamily(), weights, (rates, nameof(rates)))) { }

    internal ExponentialMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: a cluster's rates. The mean of a column is 1 over its rate.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetRates(int cluster) => Block<IndependentBlock>().Parameter(Checked(cluster), 0);
}
