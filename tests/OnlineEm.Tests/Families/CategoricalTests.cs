using static OnlineEm.Tests.Families.ContractTests;

namespace OnlineEm.Tests.Families;

public class CategoricalTests
{
    private static readonly TrainingOptions One = new() { NumberOfClusters = 1, Seed = 0 };

    private static CategoricalMixture Truth => (CategoricalMixture)FamilyCase.All["categorical"].Truth;

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 0.2)]
    [InlineData(4, 0.2)]
    public void Batch_EM_takes_the_steps_of_plain_EM_for_latent_classes(double pseudoCount, double missingShare)
    {
        var random = new Random(1);
        double[] cells = [.. Truth.Sample(500, random).Select(cell => random.NextDouble() < missingShare ? double.NaN : cell)];
        double[][] rows = [.. cells.Chunk(4).Where(row => !row.All(double.IsNaN))];
        var family = new CategoricalFamily { PseudoCount = pseudoCount };
        CategoricalMixture start = family.Fit(cells, 4, new() { NumberOfClusters = 3, Seed = 0, MaximumNumberOfPasses = 1 });

        double[] weights = [.. start.Weights];
        Dictionary<double, double>[][] chances =
            [.. weights.Select((_, k) => Enumerable.Range(0, 4).Select(j => Chances(start, k, j)).ToArray())];
        double[] Joints(double[] row) =>
        [
            .. weights.Select((weight, k) =>
                row.Select((cell, j) => double.IsNaN(cell) ? 1 : chances[k][j][cell]).Aggregate(weight, (a, b) => a * b)),
        ];
        for (int pass = 0; pass < 5; pass++)
        {
            double[][] posteriors = [.. rows.Select(Joints).Select(own => own.Select(joint => joint / own.Sum()).ToArray())];
            double Count(int k, int j, double level) =>
                rows.Select((row, i) => row[j] == level ? posteriors[i][k] : 0).Sum()
                + (pseudoCount * rows.Count(row => row[j] == level) / rows.Count(row => !double.IsNaN(row[j])));
            Dictionary<double, double> Maximize(int k, int j) =>
                chances[k][j].Keys.ToDictionary(level => level, level =>
                    Count(k, j, level) / chances[k][j].Keys.Sum(other => Count(k, j, other)));
            chances = [.. chances.Select((own, k) => own.Select((_, j) => Maximize(k, j)).ToArray())];
            weights = [.. weights.Select((_, k) => posteriors.Average(own => own[k]))];
        }

        Mixture fitted = family.Fit(cells, 4, PlainGaussianEm.From(start, new BatchEm(), passes: 5));
        Close.To(weights, fitted.Weights);
        Close.To(rows.Select(row => Math.Log(Joints(row).Sum())), rows.Select(row => fitted.LogDensity(row)));
    }

    // From flexmix 2.3-18: stepFlexmix with k = 2 and tol = 1e-13, and for each column an FLXMC driver of weighted shares.
    [Fact]
    public void The_maximum_is_the_one_that_flexmix_finds()
    {
        double[][] table = [.. Enumerable.Range(0, 48).Select(i => (double[])[i % 3, i / 3 % 2, i / 6 % 4, i / 24])];
        double[] counts =
        [
            .. table.Select((row, i) => 1.0 + (i * 7 % 5)
                + (row is [0, 0, _, _] ? 12 : 0) + (row is [_, 1, 3, 1] ? 20 : 0) + (row is [0, _, 0, _] ? 9 : 0)),
        ];
        var options = new TrainingOptions { NumberOfClusters = 2, Seed = 0, Tolerance = 1e-13, MaximumNumberOfPasses = 5000 };

        Mixture fitted = new CategoricalFamily { PseudoCount = 0 }.Fit([.. table.SelectMany(row => row)], 4, options, counts);

        Close.To(-1176.71055696, fitted.Report.LogLikelihood, 1e-8);
        Close.To([0.765983966, 0.234016034], fitted.Weights, 1e-4);
        Assert.Equal(15, fitted.NumberOfParameters);
    }

    [Theory]
    [InlineData(3, 100)]
    [InlineData(1, 3)]
    public void Rare_levels_share_one_probability_equally(int minimumRows, int maximumLevels)
    {
        double[] rows = [.. Enumerable.Repeat(7.0, 10), .. Enumerable.Repeat(-2.5, 6), 1, 1, 4, 9];
        var family = new CategoricalFamily { MinimumLevelRows = minimumRows, MaximumLevels = maximumLevels };
        var fitted = (CategoricalMixture)family.Fit(rows, 1, One).Reloaded();

        Assert.Equal(["7", "-2.5", "(rare)"], fitted.GetLevels(0));
        Close.To([0.5, 0.3, 0.2], fitted.GetProbabilities(0, 0));
        Close.To([0.5, 0.3, 0.2 / 3, 0.2 / 3, 0.2 / 3], LogDensities(fitted, [7, -2.5, 1, 4, 9]).Select(Math.Exp));
        Assert.Equal(2, fitted.NumberOfParameters);
        double[] drawn = fitted.Sample(30_000, new Random(1));
        Assert.All((double[])[1, 4, 9], value => Close.To(0.2 / 3, drawn.Count(one => one == value) / 3e4, 0.006));
    }

    [Fact]
    public void An_unseen_level_counts_as_missing_and_an_update_warns_of_it()
    {
        double[] first = Truth.Sample(500, new Random(1));
        Mixture fitted = new CategoricalFamily().Fit(first, 4, new() { NumberOfClusters = 2, Seed = 0 });
        double[] later = Truth.Sample(200, new Random(2)),
            unseen = later.MapRows(4, row => [row[0], row[1], 99, row[3]]),
            missing = later.MapRows(4, row => [row[0], row[1], double.NaN, row[3]]);

        Assert.Equal(LogDensities(fitted, missing), LogDensities(fitted, unseen));
        Close.To(LogDensities(fitted.Update(missing), later), LogDensities(fitted.Update(unseen), later));
        IEnumerable<MixtureWarning> warnings = fitted.Update(unseen).Report.Warnings;
        Assert.Equal([2], warnings.Single(one => one.Kind == MixtureWarningKind.UnusedLevels).Columns);
        Assert.False(fitted.Update(missing).Warns(MixtureWarningKind.UnusedLevels));
    }

    // The rows rank the levels in another order than the model does, and lack one of them.
    [Fact]
    public void A_known_model_keeps_its_levels_as_it_learns()
    {
        var known = new CategoricalMixture([1], [[[6, 3, 1]]]);
        double[] rows = [.. Enumerable.Range(0, 2000).Select(i => i % 4 == 0 ? 0.0 : 2)];
        Mixture refitted = known.Family.Fit(rows, 1, PlainGaussianEm.From(known, new BatchEm(), passes: 1));
        Assert.All([known.Update(rows), refitted], one =>
            Close.To([0.25, 0, 0.75], LogDensities(one, [0, 1, 2]).Select(Math.Exp), 0.01));
    }

    [Fact]
    public void A_column_with_no_values_is_reported_and_changes_nothing()
    {
        double[] rows = [0, 0, 0, 1, 1, 1, 1, 1],
            wider = rows.MapRows(1, row => [double.NaN, row[0]]);
        Mixture fitted = new CategoricalFamily().Fit(wider, 2, One).Reloaded();
        Close.To(rows.Select(cell => Math.Log(cell == 0 ? 0.375 : 0.625)), LogDensities(fitted.Update(wider), wider));
        Assert.Equal([0], fitted.Report.Warnings.Single(one => one.Kind == MixtureWarningKind.EmptyColumns).Columns);
    }

    [Fact]
    public void A_gap_is_filled_with_the_most_probable_level()
    {
        double[] first = new double[4],
            second = new double[4];
        Truth.FillGaps([0, 0, double.NaN, 1], first);
        Truth.FillGaps([double.NaN, 1, 0, 0], second);
        Assert.Equal([0, 0, 3, 1, 2, 1, 0, 0], first.Concat(second));
    }

    private static Dictionary<double, double> Chances(CategoricalMixture model, int cluster, int column) =>
        model.GetLevels(column)
            .Select(level => double.Parse(level, System.Globalization.CultureInfo.InvariantCulture))
            .Zip(model.GetProbabilities(cluster, column))
            .ToDictionary();
}
