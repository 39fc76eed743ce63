using OnlineEm.Families.Independent;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of independent beta columns. See <see cref="BetaFamily"/>.</summary>
public sealed class BetaMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="alphas">[clusters][dimension], positive.</param>
    /// <param name="betas">[clusters][dimension], positive.</param>
    public BetaMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> alphas, IReadOnlyList<double[]> betas)
        : base(IndependentBlock.FromKnown(new BetaFamily(), weights, (alphas, nameof(alphas)), (betas, nameof(betas)))) { }

    internal BetaMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: a cluster's α. The mean of a column is α / (α + β).</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetAlphas(int cluster) => Block<IndependentBlock>().Parameter(Checked(cluster), 0);

    /// <summary>[dimension]: a cluster's β.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetBetas(int cluster) => Block<IndependentBlock>().Parameter(Checked(cluster), 1);
}
