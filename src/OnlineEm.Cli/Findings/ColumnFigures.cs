using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Findings;

/// <summary>
/// One column, cluster by cluster: the mean and variance of a number, or the share of each level of a category.
/// </summary>
/// <param name="Column">Its index in the model's rows.</param>
/// <param name="Name">Its name.</param>
/// <param name="Levels">A category's levels, or null for a number.</param>
/// <param name="Clusters">[clusters].</param>
internal sealed record ColumnFigures(int Column, string Name, string[]? Levels, ColumnFigures.Part[] Clusters)
{
    /// <summary>
    /// The share of the column's variance that lies between the clusters: η² for a number, and for a category Goodman and
    /// Kruskal's τ, which is the same ratio for its indicators.
    /// </summary>
    public double Importance { get; } =
        Part.Pool(Clusters) is { Variance: > 0 } all
            ? Math.Clamp(
                1 - (Clusters.Sum(one => one.Weight > 0 ? one.Weight * one.Variance : 0) / all.Weight / all.Variance),
                0,
                1
            )
            : 0;

    /// <summary>
    /// The indices of the figures that are worth showing. Of two levels one says it all: the affirmative, if there is one.
    /// </summary>
    public IEnumerable<int> Figures =>
        Levels is [_, string second]
            ? [second.ToUpperInvariant() is "YES" or "Y" or "TRUE" or "1" ? 1 : 0]
            : Enumerable.Range(0, Levels?.Length ?? 1);

    /// <summary>The figures that a table mixture's parameters give, for the columns that it uses.</summary>
    public static ColumnFigures[] Of(ModelFile model, TableMixture mixture)
    {
        int[] clusters = [.. Enumerable.Range(0, mixture.NumberOfClusters)];
        double[][] means = Array.ConvertAll(clusters, mixture.GetMeans),
            deviations = Array.ConvertAll(clusters, mixture.GetStandardDeviations);
        Part PartOf(int k, int j) =>
            model.IsCategory(j)
                ? Part.OfShares(mixture.Weights[k], mixture.GetLevelShares(k, j))
                : new(mixture.Weights[k], [means[k][j]], deviations[k][j] * deviations[k][j]);
        return
        [
            .. model.UsedColumns.Select(j =>
                new ColumnFigures(j, model.Columns[j], model.LevelsOf(j), Array.ConvertAll(clusters, k => PartOf(k, j)))
            ),
        ];
    }

    /// <summary>The most important columns, in their own order.</summary>
    public static ColumnFigures[] MostImportant(IEnumerable<ColumnFigures> columns, int most) =>
        [.. columns.OrderByDescending(one => Math.Round(one.Importance, 12)).Take(most).OrderBy(one => one.Column)];

    /// <summary>All the clusters but one, together.</summary>
    public Part Rest(int cluster) => Part.Pool(Clusters.Where((_, k) => k != cluster));

    /// <summary>The column within some rows.</summary>
    /// <param name="Weight">The weight of the rows that have a value.</param>
    /// <param name="Means">A number's mean, or each level's share.</param>
    /// <param name="Variance">For a category, the sum of its indicators' variances (the Gini impurity).</param>
    internal sealed record Part(double Weight, double[] Means, double Variance)
    {
        public static Part OfShares(double weight, double[] shares) =>
            new(weight, shares, shares.Sum(share => share * (1 - share)));

        // The law of total variance.
        public static Part Pool(IEnumerable<Part> parts)
        {
            Part[] some = [.. parts.Where(part => part.Weight > 0)];
            if (some is [] or [_])
            {
                return some.FirstOrDefault(new Part(0, [], 0));
            }

            // Offsets from the first part keep a constant column's variance at exactly 0.
            double weight = some.Sum(part => part.Weight);
            double[] means =
            [
                .. some[0].Means.Select((first, i) => first + (some.Sum(part => part.Weight * (part.Means[i] - first)) / weight)),
            ];
            double Scatter(Part part) => part.Variance + part.Means.Zip(means, (own, all) => (own - all) * (own - all)).Sum();
            return new(weight, means, some.Sum(part => part.Weight * Scatter(part)) / weight);
        }
    }
}
