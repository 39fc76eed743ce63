using OnlineEm.Families.Table;
using OnlineEm.Results;

namespace OnlineEm.Tests.Families;

/// <summary>Table mixtures of known parameters, whose rows are a category and then a number.</summary>
internal static class KnownTable
{
    public static ColumnPlan Number { get; } = new(ColumnModel.Number, 0) { Scale = (50, 4) };

    public static ColumnPlan Skewed { get; } = new(ColumnModel.SkewedNumber, 0) { Warp = new Warp(1, -1, 0.5), Scale = (3, 0.2) };

    /// <summary>Each component has the mean and variance of the encoded number, and its levels' shares in any scale.</summary>
    public static Mixture Of(
        ColumnPlan number, double[] weights, params (double Mean, double Variance, double[] Shares)[] components)
    {
        var encoding = new TableEncoding([new(ColumnModel.Category, 1) { LevelDetails = [3, 0.4, 0.3, 0.3, 0, 1, 2] }, number]);
        var family = new TableFamily
        {
            Columns = [ColumnModel.Category, number.Model],
            Covariance = CovarianceShape.Diagonal,
            HasNoiseComponent = false,
            MergesComponents = false,
        };
        return Mixture.Of(MixtureState.Unfitted(family.CreateModel(encoding.ToScales(), weights.Length).Load(
        [
            .. weights,
            .. components.SelectMany(one => (double[])[one.Mean, one.Variance]),
            .. components.SelectMany(one => one.Shares.Select(share => share / one.Shares.Sum())),
        ])));
    }
}
