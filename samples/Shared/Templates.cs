namespace OnlineEm.Shared;

/// <summary>The mixtures that Nguyen, Forbes and McLachlan (section 4) draw their large data sets from.</summary>
internal static class Templates
{
    /// <summary>One normal distribution per species, with equal weights.</summary>
    public static GaussianMixture Iris()
    {
        Table iris = Table.Iris;
        GaussianMixture[] species =
        [
            .. iris
                .Rows.Chunk(50 * iris.Width)
                .Select(rows => new GaussianFamily().Fit(rows, iris.Width, new() { NumberOfClusters = 1 })),
        ];
        return new GaussianMixture(
            [1, 1, 1],
            [.. species.Select(one => one.GetMean(0))],
            [.. species.Select(one => one.GetCovariance(0))]
        );
    }

    /// <summary>Fourteen components fitted to the wreath.</summary>
    public static GaussianMixture Wreath() =>
        new GaussianFamily().Fit(Table.Wreath.Rows, 2, new() { NumberOfClusters = 14, Seed = 0 });
}
