using MathNet.Numerics.Statistics;
using OnlineEm.Expectation;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Table;

/// <summary>
/// Gives the chosen clusters the shape that predicts held-out rows best. BIC's penalty suits finding clusters, but on a small
/// table it drops correlations that help to fill gaps and to spot outliers.
/// </summary>
internal static class Reshaping
{
    private const int Folds = 5;
    private const int PassesPerFold = 4;
    private const int ClosingPasses = 20;

    // Another shape must gain a standard error (Breiman's rule), and leave this share of the rows in their components.
    private const double LeastGain = 1;
    private const double LeastAgreement = 0.98;

    // The multiply-adds that one shape's cross-validation may take.
    private const double MostWork = 5e8;

    /// <summary>The same components in a shape that clearly predicts better, or null if there is none.</summary>
    public static Trial? Of(Trial chosen, TableFamily asked, Workers workers)
    {
        (EncodedSample sample, int count, int[] labels) = (chosen.Sample, chosen.Components, chosen.Assign(workers));
        TableFamily[] shapes =
        [
            chosen.Family,
            .. new NumericModels(asked).All(sample.Encoding.Numbers).Where(one => !one.HasSettingsOf(chosen.Family)
                && Trial.NewModel(sample, one, count).FreeParameters > chosen.Model.FreeParameters
                && Folds * PassesPerFold * Trial.CostOf(sample, one, count) <= MostWork),
        ];
        if (shapes.Length == 1 || Enumerable.Range(0, count).Any(k => labels.Count(k) < 2 * Folds))
        {
            return null;
        }

        double[][] heldOut = new double[shapes.Length][];
        workers.ForEach(shapes.Length, (i, own) => heldOut[i] = HeldOut(sample, shapes[i], count, labels, own));
        return shapes.Zip(heldOut, (shape, own) => (Shape: shape, Gains: own.Zip(heldOut[0], (a, b) => a - b).ToArray()))
            .Where(one => one.Gains.Mean() > LeastGain * one.Gains.StandardDeviation() / Math.Sqrt(labels.Length))
            .OrderByDescending(one => one.Gains.Mean())
            .Select(one => Trial.Start(sample, one.Shape, count, labels, workers).Advance(ClosingPasses, workers))
            .FirstOrDefault(one =>
                one.Assign(workers).Zip(labels).Count(row => row.First == row.Second) >= LeastAgreement * labels.Length);
    }

    /// <summary>Each row's weighted log-density under a fit to the other folds. The sample is in random order.</summary>
    private static double[] HeldOut(EncodedSample sample, TableFamily shape, int count, int[] labels, Workers workers)
    {
        double[] scores = new double[labels.Length];
        for (int fold = 0; fold < Folds; fold++)
        {
            int[] others = [.. Enumerable.Range(0, labels.Length).Where(i => i % Folds != fold)];
            RowRange rows = sample.Rows.At(others);
            Candidate fit =
                new Partition(Array.ConvertAll(others, i => labels[i])).Fit(Trial.NewModel(sample, shape, count), rows, workers);
            fit.RunBatchEm(rows, PassesPerFold, workers);
            var scorer = new ClusterScorer(fit.Model, []);
            for (int i = fold; i < scores.Length; i += Folds)
            {
                scores[i] = sample.Rows.WeightAt(i) * scorer.Summarize(sample.Rows[i]).LogDensity;
            }
        }

        return scores;
    }
}
