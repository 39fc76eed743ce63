using System.Text.Json.Nodes;
using System.Xml.Linq;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Reports;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;

namespace OnlineEm.Cli.Tests;

public sealed class ReportTests : ToolTestBase
{
    private static readonly MixtureFamily[] Families =
    [
        .. FamilyChoices.All,
        new GaussianFamily(CovarianceShape.Diagonal),
    ];

    public static TheoryData<int, int> FamiliesAndWidths => Pairs();

    [Fact]
    public void The_report_has_every_part_loads_nothing_and_puts_a_planted_mistake_first()
    {
        Run("fit", Save("t.csv", File.ReadAllText(Penguins) + "NA,NA,NA,NA,Blank\n"), "-o", "m.zip", "--report", "fit.html");
        Run("describe", "m.zip", Save("u.csv", File.ReadAllText(Penguins) + "391,18.7,181,3750,Typo\n"), "--report", "r.html");
        Assert.Contains("The least likely rows", File.ReadAllText(PathOf("fit.html")));

        XDocument page = XDocument.Load(PathOf("r.html"));
        Assert.Equal(
            [
                "Warnings",
                "The clusters",
                "Which columns matter",
                "Column by column",
                "How far to trust the clusters",
                "What was chosen, and why",
                "What was left out",
                "The least likely rows",
                "How it was fitted",
            ],
            page.Descendants("h2").Select(heading => heading.Value)
        );
        Assert.Equal([343, 343], page.Descendants("figure").Take(2).Select(figure => figure.Descendants("circle").Count()));
        Assert.Equal(3, page.Descendants("figure").First().Descendants("polyline").Count());
        Assert.Equal(4, page.Descendants("figure").Count());
        Assert.DoesNotContain(page.Descendants().Attributes(), attribute => attribute.Name.LocalName is "src" or "href");
        string[] worst = [.. page.Descendants("table").Last().Elements().ElementAt(1).Elements().Select(cell => cell.Value)];
        Assert.Equal(("344", "Typo", "391"), (worst[0], worst[3], worst[4]));
    }

    [Theory]
    [MemberData(nameof(FamiliesAndWidths))]
    public void Every_family_is_described_and_its_moments_are_those_of_its_draws(int index, int width)
    {
        MixtureFamily family = Families[index];
        var random = new Random(index);
        double Cell(int row) =>
            family.Id switch
            {
                "bernoulli" or "boltzmann" => random.Next(3 + (row % 2)) % 2,
                "poisson" or "multinomial" => random.Next(3 + (20 * (row % 2))),
                _ => (0.5 * (row % 2)) + (0.5 * random.NextDouble() * random.NextDouble()),
            };
        string[] names = [.. Enumerable.Range(1, width).Select(j => $"x{j}")];
        string label = family is RegressionFamily ? "y" : null;
        IEnumerable<string> lines = Enumerable
            .Range(0, 200)
            .Select(row => string.Join(";", Enumerable.Range(0, width + 1).Select(_ => Cell(row))));
        using var table = new TableFile(
            new ByteSource(PathOf(Save("t.csv", string.Join("\n", [string.Join(";", [.. names, "y"]), .. lines]))), true),
            new()
        );
        var data = new TableView(table, table.Columns.Select(BoundColumn.Number), default);
        ModelFile model = ModelFile.Fit(data, names, label, family, new MixtureOptions { NumberOfClusters = 2 });

        Assert.True(JsonNode.Parse(ModelJson.Of(model))["clusters"][1].AsObject().Count > 2);
        foreach (Survey survey in new[] { Survey.Of(model, table, data), Survey.Drawn(model) })
        {
            using var page = new MemoryStream();
            new Report(model, survey, Stability.Of(model, survey, 1, new())).Write(page);
            XDocument parsed = XDocument.Load(new MemoryStream(page.ToArray()));
            Assert.DoesNotMatch("NaN|Infinity", parsed.ToString());
            Assert.NotEmpty(parsed.Descendants("figure").First().Descendants(model.Mixture.Dimension == 1 ? "rect" : "circle"));
        }

        var profile = Profile.Of(model);
        if (profile.Caption.StartsWith("mean ±", StringComparison.Ordinal))
        {
            int[] clusters = new int[200_000];
            double[] draws = model.Mixture.Sample(clusters.Length, random, clusters);
            (double mean, double deviation) = Enumerable
                .Range(0, clusters.Length)
                .Where(i => clusters[i] == 0)
                .Select(i => draws[i * width])
                .MeanStandardDeviation();
            Assert.Equal(mean, profile.Centres[0][0], 0.02 * deviation);
            Assert.Equal(deviation, profile.Spreads[0][0], 0.03 * deviation);
        }
    }

    [Fact]
    public void An_ellipse_lies_at_the_distance_that_holds_95_percent()
    {
        Matrix<double> covariance = Matrix<double>.Build.DenseOfArray(
            new[,]
            {
                { 4, -1.5 },
                { -1.5, 1 },
            }
        );
        Vector<double> mean = Vector<double>.Build.Dense([3, 7]);
        Assert.All(Plane.Pair("", ["x", "y"], 0, 1).Ellipse(mean, covariance), corner =>
        {
            Vector<double> offset = Vector<double>.Build.Dense([corner.X, corner.Y]) - mean;
            Assert.Equal(0.95, MathNet.Numerics.Distributions.ChiSquared.CDF(2, offset * covariance.Solve(offset)), 1e-9);
        });
    }

    private static TheoryData<int, int> Pairs()
    {
        var pairs = new TheoryData<int, int>();
        for (int index = 0; index < Families.Length; index++)
        {
            pairs.Add(index, Families[index] is MultinomialFamily ? 2 : 1);
            pairs.Add(index, 3);
        }

        return pairs;
    }
}
