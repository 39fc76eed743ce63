using OnlineEm.Expectation;
using OnlineEm.Families.Gaussian;
using OnlineEm.Families.Regression;
using OnlineEm.Formulas;
using OnlineEm.ML.Scoring;

namespace OnlineEm.ML.Export;

/// <summary>The output columns of <see cref="RowScores"/> and <see cref="FeatureScores"/>, as formulas.</summary>
internal sealed class OutputFormulas(Mixture mixture, MixtureTask task, ClusterSlots slots, Formula features, Formula? label)
{
    // Multiplying a single by this gives at least its distance from the next one.
    private const double SingleSpacing = 1.0 / (1 << 23);

    // A detector does not score a blank row.
    private ClusterFormulas Clusters => field ??= new(
        mixture.Scorer,
        label is null ? features : Formula.Join(features, label),
        task == MixtureTask.AnomalyDetection ? !features.IsNaN().All() : null);

    private GaussianBlock Gaussians => mixture.Model.Only<GaussianBlock>()!;

    private RegressionBlock Regressions => mixture.Model.Only<RegressionBlock>()!;

    private Formula Predictions => field ??=
        features.IsFinite().All().Then(Regressions.Scales.Centres[^1] + Regressions.PredictCentred(features), double.NaN);

    public Formula Label() => (Clusters.Best + 1).Pick([0, .. slots.OfCluster.Select(slot => slot + 1.0)]);

    public Formula LogDensity() => ToFinite(Clusters.LogDensity);

    public Formula NoiseProbability() => Clusters.NoiseProbability;

    public Formula AnomalyScore() => -LogDensity();

    public Formula IsAnomaly() => (!Clusters.IsScored | (-Clusters.LogDensity > mixture.AnomalyThreshold!.Value)).Indicator();

    // A class that the discriminant has not met has a slot, but no cluster.
    public Formula Posteriors()
    {
        int[] clusters = [.. Enumerable.Range(0, slots.Count).Select(slot => Array.IndexOf(slots.OfCluster, slot))];
        Formula posteriors = Clusters.Posteriors.Columns(clusters.Select(cluster => Math.Max(cluster, 0)));
        Condition isUnmet = Formula.Constant(slots.Count, slot => clusters[slot]) < 0;
        return clusters.Contains(-1) ? isUnmet.Then(0, posteriors) : posteriors;
    }

    // The first lowest cost must be the label's, so rounding must not tie the winner with a cluster before it.
    public Formula Costs()
    {
        Formula costs = ToFinite(-Clusters.Scores).RoundToSingle();
        Condition isTied = !(-costs).IndexOfLargest().Is(Clusters.Best);
        Condition isWinner = Clusters.Best.Is(Formula.Constant(costs.Width, cluster => cluster));
        return (isTied & isWinner).Then(costs - (costs.Abs() * SingleSpacing), costs);
    }

    public Formula Response() =>
        ToFinite((Predictions * Regressions.LogWeights(features, Array.ConvertAll(mixture.Model.Weights, Math.Log)).Exp()).Sum());

    public Formula Responses() => ToFinite(Predictions);

    public Formula Deviations() => ToFinite(Gaussians.Deviations(features, Clusters.Best));

    // The gaps are filled from the components, of which a class may have several.
    public Formula Imputed() => Gaussians.Impute(features, new ClusterFormulas(new(mixture.Model, []), features).Posteriors);

    private static Formula ToFinite(Formula value) => value.Within(float.MaxValue);
}
