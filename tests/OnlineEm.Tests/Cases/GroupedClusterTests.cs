namespace OnlineEm.Tests.Cases;

/// <summary>A model whose rows are encoded, which has noise, and whose clusters are groups of components.</summary>
public class GroupedClusterTests
{
    // The components lie at 0, 10 and 30, with a half, a third and a sixth of the rows. The last column is their level.
    private static readonly double[] Rows = [.. Draw(1, 300, 0), .. Draw(2, 200, 10), .. Draw(3, 100, 30)];

    private static readonly TableFamily Family = new()
    {
        Columns = [ColumnModel.Ignored, ColumnModel.Number, ColumnModel.Number, ColumnModel.Category],
        Covariance = CovarianceShape.Diagonal,
        HasNoiseComponent = true,
        MergesComponents = false,
    };

    private static readonly Mixture Apart = Family.Fit(Rows, 4, new() { NumberOfClusters = 3, Seed = 1 });

    private static readonly Mixture Grouped = Group(Apart);

    [Fact]
    public void A_gap_is_filled_from_the_row_s_own_component_in_the_column_s_units()
    {
        double[] filled = new double[4];
        foreach (double centre in (double[])[0, 10, 30])
        {
            Grouped.FillGaps([double.NaN, centre + 0.123, double.NaN, double.NaN], filled);
            Assert.Equal([double.NaN, centre + 0.123, centre], [filled[0], filled[1], filled[3]]);
            Assert.Equal(Rows.Chunk(4).Where(row => row[3] == centre).Average(row => row[2]), filled[2], 2.0);
        }
    }

    [Fact]
    public void An_initial_mixture_keeps_its_clusters_and_a_light_one_is_removed_whole()
    {
        TrainingOptions Options(double least) =>
            new() { InitialMixture = Grouped, MinimumClusterWeight = least, Algorithm = new BatchEm() };
        TableMixture again = new TableFamily().Fit([.. Rows, .. Draw(4, 300, 30)], 4, Options(0));
        Close.To([5 / 9.0, 4 / 9.0], again.Weights, 0.01);
        Assert.Equal(Grouped.State.Groups, again.State.Groups);

        // The component at 10 is lighter than 0.4, but its cluster is not.
        TableMixture pruned = new TableFamily().Fit(Rows, 4, Options(0.4));
        Assert.Equal((1, 2), (pruned.NumberOfClusters, pruned.NumberOfComponents));
    }

    [Fact]
    public void A_warning_about_a_component_names_its_cluster()
    {
        // Under a short half-life, the components at 10 and 30 lose their rows.
        Mixture faded = Grouped.Update(Draw(5, 800, 0), options: new() { HalfLife = 32 }).Reloaded();
        MixtureWarning[] warnings = [.. faded.Report.Warnings.Where(one => one.Cluster is not null).OrderBy(one => one.Cluster)];
        Assert.Equal([0, 1], warnings.Select(one => one.Cluster).Distinct());
        Assert.StartsWith("A component of cluster 1 holds", warnings[0].Message);
        Assert.StartsWith("Cluster 2 holds", warnings[^1].Message);
    }

    [Fact]
    public void A_component_that_a_stream_moves_joins_the_cluster_that_it_lands_in()
    {
        // The group at 10 ends, and one at 38 appears beside that at 30.
        double[][] rows = [.. ((double[])[.. Draw(6, 3000, 0), .. Draw(7, 3000, 30), .. Draw(8, 3000, 38, level: 30)]).Chunk(4)];
        new Random(1).Shuffle(rows);
        Mixture moved = Grouped.Update([.. rows.SelectMany(row => row)], options: new() { HalfLife = 800 });

        Assert.Equal([0, 1, 1], ((double[])[0, 30, 38]).Select(centre => moved.Predict(Middle(centre))));
        Assert.InRange(moved.LogDensity(Middle(38)) - moved.LogDensity(Middle(34)), 5, 50);

        static double[] Middle(double centre) => [0, centre, 1000 + (100 * centre), double.NaN];
    }

    private static Mixture Group(Mixture apart)
    {
        int far = apart.Predict([0, 30, 4000, 30]);
        return Mixture.Of(apart.State with { Groups = [.. Enumerable.Range(0, 3).Select(k => k == far ? 1 : 0)] });
    }

    private static double[] Draw(int seed, int count, double centre, double? level = null) =>
        Generate.Groups(seed, count, 2, 1, centre).MapRows(2, row => [seed, row[0], 1000 + (100 * row[1]), level ?? centre]);
}
