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

    public static Profile Of(ModelFile model)
    {
        Mixture mixture = model.Mixture;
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

    public string Text(int cluster, int figure)
    {
        (double centre, double spread) = (Centres[cluster][figure], Spreads[cluster][figure]);
        return double.IsNaN(spread)
            ? Words.Figure(Math.Abs(centre) < 1e-9 && HasProbabilities ? 0 : centre)
            : $"{Words.Figure(centre, spread)} ± {Words.Figure(spread, digits: 3)}";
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
        double Mean(Func<int, double> value) => weights.Select((weight, k) => weight * value(k)).Sum();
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
