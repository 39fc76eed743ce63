using System.Numerics.Tensors;
using OnlineEm.Rows;

namespace OnlineEm.Families.Regression;

/// <summary>The observed information of the rows that a model remembers.</summary>
/// <param name="Matrix">The sum of the rows' information, each by the weight that it has kept. Empty if there is none.</param>
/// <param name="Forgetting">
/// Σ f² / Σ f over the rows' forgetting factors f. The covariance of the estimates is the inverse matrix times this (the sandwich
/// formula), so a steady half-life has the precision of twice the weight that it remembers.
/// </param>
internal sealed record Information(double[] Matrix, double Forgetting = 1)
{
    public static Information None { get; } = new([]);

    /// <summary>The information after one step of a learner.</summary>
    /// <param name="model">The model after the step.</param>
    /// <param name="history">Its statistics, with the batch in them.</param>
    /// <param name="batch">The step's rows.</param>
    /// <param name="kept">The factor by which the earlier rows faded.</param>
    public Information After(Components model, Statistics history, RowRange batch, double kept)
    {
        int size = RegressionInformation.SizeOf(model);
        if (size == 0)
        {
            return this;
        }

        // Until the lines rest on some rows, their residuals say nothing of the noise.
        double weight = batch.TotalWeight(),
            share = Math.Min(1, weight / history.TotalMass);
        double[] sum = history.Rows < 2 * size ? [] : RegressionInformation.Measure(model, batch, weight, share);
        if (Matrix.Length > 0)
        {
            sum = sum.Length > 0 ? sum : new double[Matrix.Length];
            TensorPrimitives.MultiplyAdd(Matrix, kept, sum, sum);
        }

        return new Information(sum, share + ((1 - share) * kept * Forgetting));
    }

    /// <summary>The information measured afresh on recent rows, when the clusters have taken new places.</summary>
    public Information Renewed(Components model, Statistics history, RowRange recent) =>
        this with
        {
            Matrix = RegressionInformation.Measure(model, recent, history.TotalMass),
        };
}
