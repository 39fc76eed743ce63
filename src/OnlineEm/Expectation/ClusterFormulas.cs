using OnlineEm.Formulas;
using OnlineEm.Kernels;

namespace OnlineEm.Expectation;

/// <summary>What a <see cref="ClusterScorer"/> gives for a row, as formulas. A row that is not scored gets NaN.</summary>
internal sealed class ClusterFormulas
{
    /// <param name="scorer">The clusters.</param>
    /// <param name="row">The row.</param>
    /// <param name="isAdmitted">A further condition for scoring the row, if any.</param>
    public ClusterFormulas(ClusterScorer scorer, Formula row, Condition? isAdmitted = null)
    {
        (Formula components, Formula? logNoise, IsScored) = scorer.Model.Score(row);
        IsScored = isAdmitted is null ? IsScored : IsScored & isAdmitted;
        components = (components > Kernel.LowestLogDensity).Then(components, Kernel.LowestLogDensity);
        ILookup<int, int> members = Enumerable.Range(0, scorer.Model.Count).ToLookup(scorer.ClusterOf);
        Formula scores = scorer.Count == scorer.Model.Count
            ? components.Columns(Enumerable.Range(0, scorer.Count).Select(cluster => members[cluster].Single()))
            : Formula.Join(scorer.Count, cluster => components.Columns(members[cluster]).LogSumExp());
        Formula logDensity = (logNoise is null ? scores : Formula.Join(scores, logNoise)).LogSumExp();

        Best = IsScored.Then(scores.IndexOfLargest(), -1);
        Scores = IsScored.Then(scores, double.NaN);
        Posteriors = IsScored.Then(scores.Softmax(), double.NaN);
        LogDensity = IsScored.Then(logDensity, double.NaN);
        NoiseProbability = IsScored.Then(logNoise is null ? 0 : (logNoise - logDensity).Exp(), double.NaN);
    }

    public Condition IsScored { get; }

    /// <summary>The most probable cluster, or -1.</summary>
    public Formula Best { get; }

    /// <summary>[clusters]: log(weight x density).</summary>
    public Formula Scores { get; }

    /// <summary>[clusters]: the posteriors, given that the row is not noise.</summary>
    public Formula Posteriors { get; }

    public Formula LogDensity { get; }

    public Formula NoiseProbability { get; }
}
