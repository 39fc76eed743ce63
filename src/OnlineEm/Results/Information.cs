using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>A block that gives standard errors, when it is the model's only one.</summary>
internal interface IInformative
{
    /// <summary>The side of the information matrix, or 0 if the model is too large for one.</summary>
    int InformationSize { get; }

    /// <summary>For each parameter, the residual standard deviation that scales its information, or 1.</summary>
    double[] InformationUnits();

    /// <summary>The observed information of rows of the given total weight, estimated from a subsample if many.</summary>
    /// <remarks><c>share</c> is their fraction of all the rows behind the standard errors. It scales the subsample.</remarks>
    double[] MeasureInformation(MixtureModel model, RowRange rows, double totalWeight, double share);
}

/// <summary>The observed Fisher information of the rows learned.</summary>
/// <param name="Matrix">The sum of the rows' information, each discounted by its forgetting factor. It may be empty.</param>
/// <param name="Forgetting">
/// Σ f² / Σ f over the rows' forgetting factors f. The covariance of the estimates is the inverse matrix times this (the sandwich
/// estimator), so under a steady half-life the effective sample size is twice the discounted weight.
/// </param>
internal sealed record Information(double[] Matrix, double Forgetting = 1)
{
    public static Information None { get; } = new([]);

    public static double[] UnitsOf(MixtureModel model) => model.Only<IInformative>()?.InformationUnits() ?? [];

    /// <summary>The information after a learner's step. The model and its history already include the batch.</summary>
    /// <remarks>
    /// Earlier information is discounted by <c>kept</c>, and rescaled from <c>oldUnits</c> to the new residual deviations,
    /// since a regression's information falls as its residual variance rises.
    /// </remarks>
    public Information After(MixtureModel model, Statistics history, RowRange batch, double kept, double[] oldUnits)
    {
        if (model.Only<IInformative>() is not { InformationSize: > 0 and int size } block)
        {
            return this;
        }

        // The observed information is unreliable until the estimates rest on enough rows.
        double weight = batch.TotalWeight(), share = Math.Min(1, weight / history.TotalMass);
        bool isEarly = Matrix.Length == 0 && history.Rows < 2 * model.MinimumObservations * model.Count;
        double[] sum = isEarly ? [] : block.MeasureInformation(model, batch, weight, share),
            ratios = [.. oldUnits.Zip(block.InformationUnits(), (before, now) => before / now)];
        sum = sum.Length > 0 ? sum : new double[Matrix.Length];
        for (int at = 0; at < Matrix.Length; at++)
        {
            (int row, int column) = Math.DivRem(at, size);
            sum[at] += kept * ratios[row] * ratios[column] * Matrix[at];
        }

        return new Information(sum, share + ((1 - share) * kept * Forgetting));
    }

    /// <summary>The information measured afresh, on rows that stand for the given weight.</summary>
    public Information Renewed(MixtureModel model, RowRange rows, double totalWeight) =>
        this with { Matrix = model.Only<IInformative>()?.MeasureInformation(model, rows, totalWeight, share: 1) ?? [] };
}
