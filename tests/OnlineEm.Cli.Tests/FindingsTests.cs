using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using OnlineEm.Cli.Findings;

namespace OnlineEm.Cli.Tests;

/// <summary>What the report says of the clusters.</summary>
public sealed class FindingsTests : ToolTestBase
{
    [Fact]
    public void The_reports_figures_are_those_of_the_scored_rows_and_its_text_is_never_markup()
    {
        // More rows than the report samples.
        string[] lines = Customers.Csv(2500).Split('\n');
        Run(
            "cluster",
            Save("t.csv", string.Join("\n", lines)),
            "-k",
            "3",
            "-o",
            "m.zip",
            "--report",
            "r.html",
            "--resamples",
            "2"
        );
        string[][] scored = Run("score", "m.zip", "t.csv").Rows;
        string[][] members = [.. scored.Where(row => row[9] == "2" && row[^1] != "true")];
        XDocument page = XDocument.Load(PathOf("r.html"));
        XElement account = page.Descendants("article").ElementAt(1);

        Assert.StartsWith(FormattableString.Invariant($"Cluster 2: {members.Length:N0} rows"), account.Element("h3").Value);
        Match age = Regex.Match(account.Value, @"middling age, ([\d.]+) ± ([\d.]+)");
        double[] ages = [.. members.Where(row => row[2] != "").Select(row => Parse(row[2]))];
        Assert.Equal(ages.Mean(), Parse(age.Groups[1].Value), 0.006);
        Assert.Equal(ages.PopulationStandardDeviation(), Parse(age.Groups[2].Value), 0.006);
        double pro = members.Where(row => row[4] != "NA").Average(row => row[4] == "'=pro()" ? 100 : 0);
        Assert.Contains($"plan is =pro() in {pro:F0}%", account.Value);

        string[][] typical = Cells(account);
        Assert.Equal(3, typical.Length);
        Assert.All(typical, row =>
        {
            string[] source = lines[int.Parse(row[0]) - 1].Split(',');
            Assert.Equal((source[0], "1", source[2], "=pro()"), (row[1], row[2], row[3], row[5]));
            Assert.Equal(45, Parse(row[3]), 1.0);
        });
        string[][] ranked = Cells(Section(page, "Which columns matter"));
        Assert.Equal(("age", "active"), (ranked[0][0], ranked[^1][0]));
        Assert.Contains("Left out zip", Section(page, "What was left out").Value);
        Assert.Contains("<b>family</b>", page.Root.Value);
        Assert.Empty(page.Descendants("b"));
    }

    [Theory]
    [InlineData("fit")]
    [InlineData("cluster")]
    public void A_real_cluster_holds_up_under_resampling_and_the_slices_of_a_disc_do_not(string command)
    {
        // A round blob cut in three has no place for the cuts, so each fit puts them elsewhere.
        var random = new Random(0);
        string Row(int i)
        {
            (double radius, double angle) = (Math.Sqrt(random.NextDouble()), 2 * Math.PI * random.NextDouble());
            (double x, double y) =
                i < 40
                    ? (Normal.Sample(random, 4, 0.1), Normal.Sample(random, 4, 0.1))
                    : (radius * Math.Cos(angle), radius * Math.Sin(angle));
            return FormattableString.Invariant($"{x:F4},{y:F4}\n");
        }

        Save("t.csv", "x,y\n" + string.Concat(Enumerable.Range(0, 400).Select(Row)));
        Run(command, "t.csv", "-k", "4", "--covariance", "spherical", "--report", "r.html");
        XDocument page = XDocument.Load(PathOf("r.html"));
        int real = page.Descendants("article")
            .Index()
            .First(one => one.Item.Value.Contains(": 40 rows", StringComparison.Ordinal))
            .Index;
        double[] jaccard = [.. Cells(Section(page, "How far to trust the clusters")).Select(row => Parse(row[3][..4]))];

        Assert.InRange(jaccard[real], 0.95, 1);
        Assert.InRange(jaccard.Where((_, k) => k != real).Average(), 0.1, 0.8);
    }

    [Fact]
    public void Each_cluster_is_matched_by_the_weighted_jaccard_index()
    {
        // Cluster 0 shares a weight of 3 with the new 5, of 3 + 1 + 2 in either. Outliers, -1, are no cluster to match.
        (int, int, double)[] rows = [(0, 5, 1), (0, 5, 2), (0, 6, 1), (-1, 5, 2), (1, 6, 4), (2, -1, 1)];

        Assert.Equal([0.5, 0.8, 0, double.NaN], Stability.BestJaccard(rows, 4));
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1, 1e9)]
    [InlineData(1e12, 0)]
    public void A_numbers_importance_is_the_squared_correlation_with_one_of_two_clusters_in_any_units(double scale, double offset)
    {
        var random = new Random(0);
        double[] cluster = [.. Enumerable.Range(0, 500).Select(i => i % 3 == 0 ? 1.0 : 0)],
            values = [.. cluster.Select(k => Normal.Sample(random, k, 1))];
        var tally = new ColumnTally(3, isCategory: false);
        Array.ForEach([.. values.Zip(cluster)], row => tally.Add(offset + (scale * row.First), (int)row.Second, 1));
        ColumnFigures figures = tally.ToFigures(0, "x", _ => "");

        Assert.Equal(Math.Pow(Correlation.Pearson(values, cluster), 2), figures.Importance, 1e-6);
        Assert.StartsWith("high x", Traits.Line([figures], 1));
    }

    [Fact]
    public void A_categorys_importance_is_goodman_and_kruskals_tau()
    {
        // Guessing by the shares is wrong with a chance of 0.62 overall, and of 0.32 and 0.56 within the clusters.
        var tally = new ColumnTally(2, isCategory: true);
        (double Level, int Cluster, double Weight)[] counts = [(0, 0, 40), (1, 0, 10), (0, 1, 10), (1, 1, 10), (2, 1, 30)];
        Array.ForEach(counts, cell => tally.Add(cell.Level, cell.Cluster, cell.Weight));
        ColumnFigures figures = tally.ToFigures(0, "x", level => $"{"abc"[(int)level]}");

        Assert.Equal(1 - (0.44 / 0.62), figures.Importance, 1e-12);
        Assert.Equal("x is c in 60% (others 0%).", Traits.Line([figures], 1));
    }

    [Fact]
    public void A_constant_column_sets_nothing_apart()
    {
        var tally = new ColumnTally(3, isCategory: false);
        Array.ForEach([0, 1, 1, 2, 2, 2, 2], k => tally.Add(0.1, k, 0.3));
        ColumnFigures figures = tally.ToFigures(0, "x", _ => "");

        Assert.Equal((0, "no single column sets it apart."), (figures.Importance, Traits.Line([figures], 0)));
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static XElement Section(XDocument page, string heading) =>
        page.Descendants("h2").Single(one => one.Value == heading).Parent;

    private static string[][] Cells(XElement part) =>
        [.. part.Descendants("tr").Skip(1).Select(row => row.Elements().Select(cell => cell.Value).ToArray())];
}
