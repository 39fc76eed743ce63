using OnlineEm.Families.Independent;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of independent gamma columns. See <see cref="GammaFamily"/>.</summary>
public sealed class GammaMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="shapes">[clusters][dimension], positive.</param>
    /// <param name="scales">[clusters][dimension], positive.</param>
    public GammaMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> shapes, IReadOnlyList<double[]> scales)
        : base(IndependentBlock.FromKnown(new GammaFamily(), weights, (shapes, nameof(shapes)), (scales, nameof(scales))))
    { }

    internal GammaMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: a cluster's shapes.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetShapes(int cluster) => Block<IndependentBlock>().Parameter(Checked(cluster), 0);

    /// <summary>[dimension]: a cluster's scales. The mean of a column is its shape times its scale.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetScales(int cluster) => Block<IndependentBlock>().Parameter(Checked(cluster), 1);
}
