using OnlineEm.Families.Categorical;
using OnlineEm.Families.Common;
using OnlineEm.Families.Table;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture fitted to a table. A cluster may consist of several components. See <see cref="TableFamily"/>.</summary>
public sealed class TableMixture : Mixture
{
    /// <summary>Whether a column's values have a mean: it is a number, or a category of ratings.</summary>
    internal bool IsQuantity(int column) => TableEncoding.Of(Model.Scales).Plans[column].IsQuantity;

    internal TableMixture(MixtureState state)
        : base(state)
    {
        Choices = [.. state.Choices.Select(choice => new Wording(state.ColumnNames).Render(choice.Template, choice.Columns))];
        Columns = [.. Plans.Select(plan => plan.Model)];
    }

    /// <summary>What the search chose and why, a sentence each.</summary>
    public IReadOnlyList<string> Choices { get; }

    /// <summary>[dimension]: how each column is modelled.</summary>
    public IReadOnlyList<ColumnModel> Columns { get; }

    /// <summary>The number of components, which is at least <see cref="Mixture.NumberOfClusters"/>.</summary>
    public int NumberOfComponents => Model.Count;

    /// <summary>The covariance shape of the numbers, or null if they have factors or there are none.</summary>
    public CovarianceShape? Covariance => Family.Shape;

    /// <summary>
    /// The number of factors of the numbers, or null if they have a <see cref="Covariance"/> or there are none.
    /// </summary>
    public int? NumberOfFactors => ((TableFamily)Family).NumberOfFactors;

    private ColumnPlan[] Plans => TableEncoding.Of(Model.Scales).Plans;

    /// <summary>[dimension]: a cluster's mean in each column's own units. It is NaN for a column that is not a number.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetMeans(int cluster) => [.. Plans.Select(plan => Moments(Checked(cluster), plan).Mean)];

    /// <summary>[dimension]: the standard deviations that go with <see cref="GetMeans"/>.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetStandardDeviations(int cluster) =>
        [.. Plans.Select(plan => Math.Sqrt(Moments(Checked(cluster), plan).Variance))];

    /// <summary>
    /// The names of a categorical column's levels, or none for another column. Pooled rare levels are "(rare)".
    /// </summary>
    /// <param name="column">The column's index, from 0.</param>
    public IReadOnlyList<string> GetLevels(int column) => PlanOf(column) switch
    {
        { Model: not ColumnModel.Category } => [],
        { Indicator: ( > 0, double on, double off) } => Levels.Of([2, 0.5, 0.5, off, on]).Names(State.LevelTexts),
        ColumnPlan plan => Levels.Of(plan.LevelDetails).Names(State.LevelTexts),
    };

    /// <summary>[levels]: the share of a cluster's rows that have each of <see cref="GetLevels"/>.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    /// <param name="column">The column's index, from 0.</param>
    public double[] GetLevelShares(int cluster, int column)
    {
        if (PlanOf(column) is not { Model: ColumnModel.Category } plan)
        {
            return [];
        }

        var block = (CategoricalBlock)Model.Blocks[^1].Block;
        int own = plan.Position - Model.Blocks[^1].FirstColumn;
        double Share(int level) => Average(Checked(cluster), k => block.Probabilities(k, own)[level]);
        return plan.Indicator.Level > 0 && Share(block.ColumnLevels[own].Find(plan.Indicator.Level)) is var on
            ? [1 - on, on]
            : [.. Enumerable.Range(0, block.ColumnLevels[own].Count).Select(Share)];
    }

    /// <summary>A number's mean and variance, or each level's share, column by column.</summary>
    internal IEnumerable<(double, double)> Figures(int cluster) => Plans.SelectMany((plan, j) =>
        plan.IsNumber ? [Moments(cluster, plan)] : GetLevelShares(cluster, j).Select(share => (share, double.NaN)));

    internal string[] FigureNames(string[] columns) =>
        [.. Plans.SelectMany((plan, j) =>
            plan.IsNumber ? [columns[j]] : GetLevels(j).Select(level => $"{columns[j]} = {level}"))];

    private ColumnPlan PlanOf(int column) => Plans[Guard.Between(column, 0, Dimension - 1, nameof(column))];

    private double Average(int cluster, Func<int, double> ofComponent) =>
        Enumerable.Range(0, Model.Count).Where(k => Scorer.ClusterOf(k) == cluster).Sum(k => Model.Weights[k] * ofComponent(k))
        / Weights[cluster];

    private (double Mean, double Variance) Moments(int cluster, ColumnPlan plan)
    {
        if (!plan.IsNumber)
        {
            return (double.NaN, double.NaN);
        }

        (double Mean, double Variance) Of(int component)
        {
            (double centre, double variance) = ((IMarginals)Model.Blocks[0].Block).Marginal(component, plan.Position);

            // What was added for the resolution is no part of the rows' own spread.
            variance = Math.Max(0, variance - Resolution.Variance(Model.Blocks[0].Block.Scales, plan.Position));
            (centre, variance) = (plan.Scale.Centre + (plan.Scale.Spread * centre), variance * Math.Pow(plan.Scale.Spread, 2));
            return plan.Warp?.Moments(centre, variance) ?? (centre, variance);
        }

        double mean = Average(cluster, k => Of(k).Mean);
        return (mean, Average(cluster, k => Of(k) is var own ? own.Variance + Math.Pow(own.Mean - mean, 2) : 0));
    }
}
