using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Expectation;

/// <summary>Scores one row by clusters, each of which is one component or a group of them. It allocates nothing.</summary>
/// <param name="model">The model.</param>
/// <param name="groups">Each component's cluster, or nothing if each component is a cluster.</param>
internal sealed class ClusterScorer(MixtureModel model, int[] groups)
{
    /// <summary>The number of clusters.</summary>
    public int Count { get; } = groups.Length == 0 ? model.Count : groups.Max() + 1;

    public MixtureModel Model => model;

    public int ClusterOf(int component) => groups.Length == 0 ? component : groups[component];

    /// <summary>[clusters]: the sum of the weights of each cluster's components.</summary>
    public double[] Weights()
    {
        double[] weights = new double[Count];
        for (int k = 0; k < model.Count; k++)
        {
            weights[ClusterOf(k)] += model.Weights[k];
        }

        return weights;
    }

    public (int Cluster, double LogDensity, double NoiseProbability) Summarize(Row row)
    {
        using var scores = new Rented<double>(Count);
        int best = Rank(row, scores.Span, out double logNoise);
        double logDensity = Normalize(scores.Span, best, logNoise, scores.Span);
        return (best, logDensity, Math.Exp(logNoise - logDensity));
    }

    /// <summary>Writes log(weight x density) for each cluster and for the noise, or NaN if the row cannot be scored.</summary>
    /// <returns>The best cluster, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Rank(Row row, Span<double> scores, out double logNoise) =>
        groups.Length == 0 ? RowScorer.Rank(model, row, scores, out logNoise) : RankGroups(row, scores, out logNoise);

    /// <summary>Gives the posteriors, given that the row is not noise, and returns the log-density.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Normalize(ReadOnlySpan<double> scores, int best, double logNoise, Span<double> posteriors)
    {
        double logDensity = RowScorer.Normalize(scores, best, posteriors);
        return model.HasNoise ? NoiseDensity.LogSum(logDensity, logNoise) : logDensity;
    }

    private int RankGroups(Row row, Span<double> scores, out double logNoise)
    {
        using var components = new Rented<double>(model.Count);
        bool isScored = RowScorer.Rank(model, row, components.Span, out logNoise) >= 0;
        scores.Fill(double.NegativeInfinity);
        for (int k = 0; k < model.Count; k++)
        {
            scores[groups[k]] = NoiseDensity.LogSum(scores[groups[k]], components.Span[k]);
        }

        return isScored ? TensorPrimitives.IndexOfMax<double>(scores) : -1;
    }
}
