using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace OnlineEm.Tests.Families;

public class ConditionalTests
{
    private const double Gap = double.NaN;

    public static TheoryData<string> Families => [.. FamilyCase.All.Keys];

    [Theory]
    [InlineData("full")]
    [InlineData("diagonal")]
    [InlineData("factor")]
    [InlineData("skewed table")]
    [InlineData("left-skewed table")]
    public void A_cells_figures_are_those_of_the_density_along_it(string kind)
    {
        var random = new Random(1);
        double sign = kind.StartsWith("left", StringComparison.Ordinal) ? -1 : 1;
        double[] rows = Generate.Blobs(2, 900, 4, 2, 1.5)
            .MapRows(4, x =>
                [x[0], kind.EndsWith("table", StringComparison.Ordinal) ? sign * Math.Exp(x[1] / 3) : x[1], x[2] + x[1], x[3]]);
        var options = new TrainingOptions { NumberOfClusters = 2, Seed = 0 };
        Mixture model = kind switch
        {
            "full" => new GaussianFamily().Fit(rows, 4, options),
            "diagonal" => new GaussianFamily(CovarianceShape.Diagonal).Fit(rows, 4, options),
            "factor" => new FactorFamily(2).Fit(rows, 4, options),
            _ => new TableFamily { Columns = [ColumnModel.Number, ColumnModel.SkewedNumber], HasNoiseComponent = false }.Fit(
                rows, 4, options),
        };

        ConditionalDistribution given = model.Condition([rows[0], Gap, rows[2], Gap]);

        const double Step = 0.002;
        double[] grid = [.. Enumerable.Range(-30_000, 60_001).Select(i => i * Step)];
        double[] masses = Array.ConvertAll(grid, x => Math.Exp(model.LogDensity([rows[0], x, rows[2], Gap])));
        double total = masses.Sum();
        double Expect(Func<double, double> f) => grid.Zip(masses, (x, mass) => f(x) * mass / total).Sum();
        double mean = Expect(x => x), variance = Expect(x => (x - mean) * (x - mean));
        Close.To([mean, variance], [given.GetMean(1), given.GetVariance(1)], 1e-4);
        Assert.All((double[])[0.05, 0.5, 0.99], share =>
            Assert.Equal(share, given.GetQuantile(1, share) is var quantile ? Expect(x => x <= quantile ? 1 : 0) : 0, 0.01));

        double[][] draws = [.. Enumerable.Range(0, 20_000).Select(_ => given.Sample(random))];
        Assert.All(draws, draw => Assert.Equal((rows[0], rows[2]), (draw[0], draw[2])));
        Assert.Equal(mean, draws.Average(draw => draw[1]), 0.03 * Math.Sqrt(variance));
        Assert.Equal(1, draws.Select(draw => draw[1]).Variance() / variance, 0.08);
        Assert.Equal([rows[0], given.GetMean(1), rows[2], given.GetMean(3)], given.Impute());
    }

    [Fact]
    public void Cells_are_drawn_jointly()
    {
        var model = new GaussianMixture([1], [[0, 0, 0]], [new[,] { { 1, 0.5, 0.5 }, { 0.5, 1, 0.9 }, { 0.5, 0.9, 1 } }]);
        (ConditionalDistribution given, var random) = (model.Condition([2, Gap, Gap]), new Random(1));

        double[][] draws = [.. Enumerable.Range(0, 20_000).Select(_ => given.Sample(random))];

        Assert.Equal(0.9 - 0.25, draws.Select(draw => draw[1]).Covariance(draws.Select(draw => draw[2])), 0.03);
    }

    [Theory]
    [MemberData(nameof(Families))]
    public void Every_family_predicts_its_own_rows_or_says_that_it_cannot(string name)
    {
        Mixture truth = FamilyCase.All[name].Truth;
        double[][] rows = [.. truth.Sample(name == "custom" ? 300 : 3000, new Random(1)).Chunk(truth.Dimension)];
        if (!truth.Model.Support.AllowsMissing && truth is not RegressionMixture)
        {
            Assert.Contains(truth.Family.Id, Assert.Throws<NotSupportedException>(() => truth.Condition(rows[0])).Message);
            return;
        }

        int last = truth.Dimension - 1;
        (double Value, ConditionalDistribution Given)[] cases =
            [.. rows.Select(row => (row[last], truth.Condition([.. row[..last], Gap])))];
        double error = 4 / Math.Sqrt(rows.Length);
        if (truth is not CategoricalMixture)
        {
            double[] scores =
                [.. cases.Select(one => (one.Value - one.Given.GetMean(last)) / Math.Sqrt(one.Given.GetVariance(last)))];
            Assert.Equal(0, scores.Average(), error);
            Assert.Equal(1, scores.Variance(), 4 * error);
            double[] excess = [.. cases.Select(one => one.Value - one.Given.GetQuantile(last, 0.8))];
            Assert.InRange(
                0.8, excess.Average(one => one < 0 ? 1 : 0) - (error / 2), excess.Average(one => one <= 0 ? 1 : 0) + (error / 2));
        }

        if (truth is CategoricalMixture or BernoulliMixture)
        {
            double[] row = [.. rows[0][..last], Gap];
            Close.To(Math.Exp(truth.LogDensity(rows[0]) - truth.LogDensity(row)),
                truth.Condition(row).GetProbabilities(last)[$"{rows[0][last]}"]);
        }
    }

    [Fact]
    public void A_count_has_whole_quantiles()
    {
        ConditionalDistribution given = new PoissonMixture([1], [[3.5, 1e9]]).Condition([Gap, Gap]);

        Assert.All((double[])[0.01, 0.3, 0.5, 0.999], share =>
            Assert.Equal(Enumerable.Range(0, 50).First(count => Poisson.CDF(3.5, count) >= share), given.GetQuantile(0, share)));
        Assert.Equal([3, 1e9], given.Impute());
    }

    [Fact]
    public void A_row_that_cannot_be_scored_keeps_its_gaps()
    {
        ConditionalDistribution given = new PoissonMixture([1], [[3.5, 2]]).Condition([-1, Gap]);

        Assert.Equal([-1, Gap], given.Impute());
        Assert.Equal([-1, Gap], given.Sample(new Random(1)));
        Assert.Equal([Gap, -1, 0], [given.GetQuantile(1, 0.5), given.GetQuantile(0, 0.5), given.GetVariance(0)]);
    }
}
