using OnlineEm.Cli.Findings;

namespace OnlineEm.Cli.Models;

/// <summary>What each cluster is like in each column, in the column's own units.</summary>
/// <param name="Caption">What the figures are.</param>
/// <param name="Names">The name of each figure of a cluster.</param>
/// <param name="Centres">[clusters][names].</param>
/// <param name="Spreads">[clusters][names], NaN where a figure has none.</param>
internal sealed record Profile(string Caption, string[] Names, double[][] Centres, double[][] Spreads)
{
    private const int Draws = 20_000;

    private static readonly ClusterProfile Drawn = new(
        $"mean of {Draws:N0} draws",
        (mixture, k) => MeanOfDraws(mixture, k).Select(mean => (mean, double.NaN))
    );

    /// <summary>Whether figure j is about column j. Coefficients and the shares of levels are not.</summary>
    public bool IsByColumn { get; private init; }

    private bool HasProbabilities { get; init; }

    private bool HasShares { get; init; }

    /// <summary>A figure for each number and each level.</summary>
    public static Profile Of(ColumnFigures[] columns)
    {
        (ColumnFigures Column, int Level)[] figures =
        [
            .. from column in columns
            from level in column.Figures
            select (column, level),
        ];
        double[][] Each(Func<ColumnFigures.Part, ColumnFigures, int, double> get) =>
            [
                .. columns[0]
                    .Clusters.Select(
                        (_, k) =>
                            Array.ConvertAll(figures, one =>
                                one.Column.Clusters[k] is { Weight: > 0 } part ? get(part, one.Column, one.Level) : double.NaN
                            )
                    ),
            ];
        return new(
            Array.TrueForAll(columns, column => column.Levels is null) ? ClusterProfile.Moments
                : Array.TrueForAll(columns, column => column.Levels is not null) ? "share of rows with a level"
                : $"{ClusterProfile.Moments}, or share of rows with a level",
            [
                .. figures.Select(one =>
                    one.Column.Levels is { } levels ? Words.Level(one.Column.Name, levels[one.Level]) : one.Column.Name
                ),
            ],
            Each((part, _, level) => part.Means[level]),
            Each((part, column, _) => column.Levels is null ? Math.Sqrt(part.Variance) : double.NaN)
        )
        {
            HasShares = true,
        };
    }

    public static Profile Of(ModelFile model)
    {
        Mixture mixture = model.Mixture;
        if (mixture is TableMixture table)
        {
            return Of(ColumnFigures.Of(model, table));
        }

        ClusterProfile? own = FamilyDescription.Of(mixture.Family).Profile;
        ClusterProfile source = own ?? Drawn;
        string[] names = source.Names(mixture, model.Columns);
        (double Centre, double Variance)[][] all =
        [
            .. Enumerable.Range(0, mixture.NumberOfClusters).Select(k => source.Get(mixture, k).ToArray()),
        ];
        return new(
            source.Caption.Replace("`#first`", Words.Name(model.Columns[^1]), StringComparison.Ordinal),
            names,
            [.. all.Select(cells => Array.ConvertAll(cells, cell => cell.Centre))],
            [.. all.Select(cells => Array.ConvertAll(cells, cell => Math.Sqrt(cell.Variance)))]
        )
        {
            IsByColumn = names.SequenceEqual(model.Columns),
            HasProbabilities = own is not null && FamilyChoices.IsBinary(mixture.Family.Support),
        };
    }

    public bool IsShare(int cluster, int figure) => HasShares && double.IsNaN(Spreads[cluster][figure]);

    public string Text(int cluster, int figure)
    {
        (double centre, double spread) = (Centres[cluster][figure], Spreads[cluster][figure]);
        return IsShare(cluster, figure) ? Words.Percent(centre)
            : double.IsNaN(spread) ? Words.Figure(Math.Abs(centre) < 1e-9 && HasProbabilities ? 0 : centre)
            : Words.Moments(centre, spread);
    }

    /// <summary>The figures to show, in their own order: all, or those in which the clusters differ most.</summary>
    public int[] MostTelling(IReadOnlyList<double> weights, int most) =>
        [.. Enumerable.Range(0, Names.Length).OrderByDescending(j => Math.Round(Contrast(weights, j), 12)).Take(most).Order()];

    /// <summary>
    /// The cells of a row to show. Where the figures cannot rank them, these are the last, which include any label.
    /// </summary>
    public int[] CellsToShow(Mixture mixture, int most) =>
        IsByColumn ? MostTelling(mixture.Weights, most) : [.. Enumerable.Range(0, mixture.Dimension).TakeLast(most)];

    // The variance between clusters over that within them. A chance or a share varies within a cluster roughly as its size.
    private double Contrast(IReadOnlyList<double> weights, int j)
    {
        double Mean(Func<int, double> value) =>
            weights.Select((weight, k) => double.IsNaN(Centres[k][j]) ? 0 : weight * value(k)).Sum();
        double centre = Mean(k => Centres[k][j]);
        return Mean(k => Math.Pow(Centres[k][j] - centre, 2))
            / Mean(k => double.IsNaN(Spreads[k][j]) ? Math.Abs(Centres[k][j]) : Math.Pow(Spreads[k][j], 2));
    }

    private static double[] MeanOfDraws(Mixture mixture, int cluster)
    {
        Random random = Draw.Generator(cluster);
        double[] row = new double[mixture.Dimension],
            mean = new double[mixture.Dimension];
        for (int i = 0; i < Draws; i++)
        {
            mixture.Model.Sample(cluster, random, row);
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(row, 1.0 / Draws, mean, mean);
        }

        return mean;
    }
}
