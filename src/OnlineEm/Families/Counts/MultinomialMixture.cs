using System.Globalization;
using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Families.Counts;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of multinomial distributions. See <see cref="MultinomialFamily"/>.</summary>
/// <remarks>A density is conditional on the row's length. A sampled row has its cluster's mean length.</remarks>
public sealed class MultinomialMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="probabilities">[clusters][terms], positive. Each cluster's are scaled to sum to 1.</param>
    /// <param name="rowLength">The number of words in a sampled row.</param>
    public MultinomialMixture(IReadOnlyList<double> weights, IReadOnlyList<double[]> probabilities, int rowLength)
        : base(FromKnown(weights, probabilities, Guard.AtLeast(rowLength, 1, nameof(rowLength)))) { }

    internal MultinomialMixture(MixtureState state) : base(state) { }

    /// <summary>[terms]: the probability of each term in a cluster.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetProbabilities(int cluster) => PerColumn(cluster);

    /// <summary>
    /// The terms that most set a cluster apart: those with the largest p log(p / q), where p is the term's probability in the
    /// cluster and q in the whole mixture. Words that are common everywhere therefore do not crowd the list.
    /// </summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    /// <param name="count">The most terms to list.</param>
    /// <returns>The terms' <see cref="Mixture.FeatureNames"/>, or their indices if they have none.</returns>
    public IReadOnlyList<string> GetTopTerms(int cluster, int count = 10)
    {
        double[] own = GetProbabilities(cluster), overall = new double[Dimension];
        for (int k = 0; k < NumberOfClusters; k++)
        {
            TensorPrimitives.MultiplyAdd(PerColumn(k), Weights[k], overall, overall);
        }

        IEnumerable<int> top = Enumerable.Range(0, Dimension)
            .OrderByDescending(term => own[term] * Math.Log(own[term] / overall[term]))
            .ThenByDescending(term => own[term])
            .Take(Guard.AtLeast(count, 0, nameof(count)));
        return [.. top.Select(term => FeatureNames.ElementAtOrDefault(term) ?? term.ToString(CultureInfo.InvariantCulture))];
    }

    private static MixtureState FromKnown(IReadOnlyList<double> weights, IReadOnlyList<double[]> probabilities, int rowLength)
    {
        int width = KnownParameters.CheckVectors(
            weights, probabilities, nameof(probabilities), value => value is > 0 and < 1e100, "positive");
        double[] Normalize(double[] shares, double total) => [.. shares.Select(share => share / total), rowLength];
        double[][] parameters = [.. probabilities.Select(shares => Normalize(shares, shares.Sum()))];
        return CountBlock.FromKnown(new MultinomialFamily(), weights, parameters, width);
    }
}
