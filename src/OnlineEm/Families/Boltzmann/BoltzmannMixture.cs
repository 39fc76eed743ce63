using MathNet.Numerics.LinearAlgebra;
using OnlineEm.Families.Boltzmann;
using OnlineEm.Families.Common;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>
/// A mixture of fully visible Boltzmann machines. In a cluster, a row y of -1 and +1 has a probability proportional to
/// exp(Σ bias[j] y[j] + Σ interaction[i, j] y[i] y[j]), with each pair counted once. See <see cref="BoltzmannFamily"/>.
/// </summary>
public sealed class BoltzmannMixture : Mixture
{
    /// <summary>Builds a model from known parameters. Its samples are -1 and +1.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="biases">[clusters][dimension].</param>
    /// <param name="interactions">[clusters][dimension, dimension], each symmetric. The diagonal has no effect.</param>
    public BoltzmannMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> biases, IReadOnlyList<double[,]> interactions)
        : base(FromKnown(weights, biases, Guard.NotNull(interactions))) { }

    internal BoltzmannMixture(MixtureState state) : base(state) { }

    /// <summary>[dimension]: a cluster's biases.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetBiases(int cluster) => PerColumn(cluster);

    /// <summary>[dimension, dimension]: a cluster's interactions, symmetric and with a zero diagonal.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[,] GetInteractions(int cluster)
    {
        BoltzmannBlock block = Block<BoltzmannBlock>();
        double[] parameters = block.ParametersOf(Checked(cluster)).ToArray();
        double Interaction(int i, int j) => i == j ? 0 : parameters[block.PairIndex(Math.Max(i, j), Math.Min(i, j))];
        return Matrix<double>.Build.Dense(Dimension, Dimension, Interaction).ToArray();
    }

    private static MixtureState FromKnown(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> biases, IReadOnlyList<double[,]> interactions)
    {
        int width = KnownParameters.CheckVectors(weights, biases, nameof(biases), double.IsFinite, "finite");
        Guard.Length(interactions.Count, weights.Count, "one matrix per cluster", nameof(interactions));
        var family = new BoltzmannFamily();
        family.CheckSize(width, weights.Count);
        (int J, int I)[] pairs = [.. Enumerable.Range(0, width).SelectMany(j => Enumerable.Range(0, j).Select(i => (j, i)))];
        bool IsValid(double[,] matrix) => matrix?.GetLength(0) == width && matrix.GetLength(1) == width
            && pairs.All(pair => matrix[pair.J, pair.I] - matrix[pair.I, pair.J] == 0);
        if (!interactions.All(IsValid))
        {
            throw new ArgumentException($"Each matrix must be {width} by {width}, finite and symmetric.", nameof(interactions));
        }

        return KnownParameters.Create(family, ColumnScales.About([.. Enumerable.Repeat(-1.0, width)]), weights,
            biases.SelectMany((own, k) => own.Concat(pairs.Select(pair => interactions[k][pair.J, pair.I]))));
    }
}
