using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>A block that gives standard errors, when it is the model's only one.</summary>
internal interface IInformative
{
    /// <summary>The side of the information matrix, or 0 if the model is too large for one.</summary>
    int InformationSize { get; }

    /// <summary>For each parameter, the deviation of the noise that it is measured against, or 1.</summary>
    double[] InformationUnits();

    /// <summary>The observed information of some rows, which is estimated from a part of them if they are many.</summary>
    /// <param name="model">The model.</param>
    /// <param name="rows">The rows, or a uniform sample of them.</param>
    /// <param name="totalWeight">The weight that they stand for.</param>
    /// <param name="share">Their share of all the rows that the standard errors rest on, and so of the effort.</param>
    double[] MeasureInformation(MixtureModel model, RowRange rows, double totalWeight, double share);
}

/// <summary>The observed information of the rows that a model remembers.</summary>
/// <param name="Matrix">The sum of the rows' information, each by the weight that it has kept. Empty if there is none.</param>
/// <param name="Forgetting">
/// Σ f² / Σ f over the rows' forgetting factors f. The covariance of the estimates is the inverse matrix times this (the sandwich
/// formula), so a steady half-life has the precision of twice the weight that it remembers.
/// </param>
internal sealed record Information(double[] Matrix, double Forgetting = 1)
{
    public static Information None { get; } = new([]);

    public static double[] UnitsOf(MixtureModel model) => model.Only<IInformative>()?.InformationUnits() ?? [];

    /// <summary>The information after one step of a learner.</summary>
    /// <param name="model">The model after the step.</param>
    /// <param name="history">Its statistics, with the batch in them.</param>
    /// <param name="batch">The step's rows.</param>
    /// <param name="kept">The factor by which the earlier rows faded.</param>
    /// <param name="oldUnits">The units before the step. Rows tell less about a line once its noise is known to be larger.</param>
    public Information After(MixtureModel model, Statistics history, RowRange batch, double kept, double[] oldUnits)
    {
        if (model.Only<IInformative>() is not { InformationSize: > 0 and int size } block)
        {
            return this;
        }

        // Until the parameters rest on some rows, the curvature at them means little.
        double weight = batch.TotalWeight(),
            share = Math.Min(1, weight / history.TotalMass);
        bool isEarly = Matrix.Length == 0 && history.Rows < 2 * model.MinimumObservations * model.Count;
        double[] sum = isEarly ? [] : block.MeasureInformation(model, batch, weight, share),
            ratios = [.. oldUnits.Zip(block.InformationUnits(), (before, now) => before / now)];
        sum = sum.Length > 0 ? sum : new double[Matrix.Length];
        for (int at = 0; at < Matrix.Length; at++)
        {
            sum[at] += kept * ratios[at / size] * ratios[at % size] * Matrix[at];
        }

        return new Information(sum, share + ((1 - share) * kept * Forgetting));
    }

    /// <summary>The information measured afresh, on rows that stand for the given weight.</summary>
    public Information Renewed(MixtureModel model, RowRange rows, double totalWeight) =>
        this with { Matrix = model.Only<IInformative>()?.MeasureInformation(model, rows, totalWeight, share: 1) ?? [] };
}
