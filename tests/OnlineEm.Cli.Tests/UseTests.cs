using System.Globalization;
using System.Text.Json.Nodes;

namespace OnlineEm.Cli.Tests;

/// <summary>Labels, imputation, priors, fixed clusters and standard errors, from the command line.</summary>
public sealed class UseTests : ToolTestBase
{
    private static readonly string[][] Birds = [.. File.ReadLines(Penguins).Select(line => line.Split(','))];
    private static readonly int Species = Array.IndexOf(Birds[0], "species");

    [Theory]
    [InlineData("classify")]
    [InlineData("cluster")]
    [InlineData("fit")]
    public void A_few_labels_name_every_row(string command)
    {
        string few = Blank("few.csv", (row, column) => column == Species && row % 12 != 1);

        Result fit = Run(command, few, "--classes", "species", "-o", "model.zip", "--report", "report.html");
        Run("update", "model.zip", few);
        string[][] scored = Run("score", "model.zip", Penguins).Rows;

        Assert.Contains("Cluster 3 (Gentoo)", fit.Output);
        Assert.Contains("Cluster 3 (Gentoo)", File.ReadAllText(PathOf("report.html")));
        Assert.Equal("PredictedClass", scored[0][^1]);
        Assert.InRange(scored.Skip(1).Average(row => row[^1] == row[Species] ? 1 : 0), 0.96, 1);
    }

    [Fact]
    public void Impute_fills_numbers_and_text_and_leaves_the_rest()
    {
        bool IsBlank(int row, int column) => column == row % 11 && (column == 2 || column == Species);
        string table = Blank("gaps.csv", IsBlank);
        Run("cluster", table, "--columns", "1-4,species", "-o", "model.zip");

        string[][] best = Run("impute", "model.zip", table, "--interval", "0.9").Rows;
        string[][] drawn = Run("impute", "model.zip", table, "--draw", "--seed", "3").Rows;

        int lower = Array.IndexOf(best[0], $"{Birds[0][2]}_lower");
        int[] whole = [.. Enumerable.Range(1, Birds.Length - 1).Where(i => double.TryParse(Birds[i][2], out _))];
        Assert.All(whole.Where(i => !IsBlank(i, 2)), i => Assert.Equal((Birds[i][2], ""), (best[i][2], best[i][lower])));
        Assert.InRange(whole.Where(i => IsBlank(i, Species)).Average(i => best[i][Species] == Birds[i][Species] ? 1 : 0), 0.9, 1);
        int[] gaps = Array.FindAll(whole, i => IsBlank(i, 2));
        Assert.InRange(gaps.Average(i => Math.Abs(Number(best[i][2]) - Number(Birds[i][2]))), 0, 6);
        Assert.InRange(gaps.Average(i =>
            Number(Birds[i][2]) >= Number(best[i][lower]) && Number(Birds[i][2]) <= Number(best[i][lower + 1]) ? 1 : 0), 0.75, 1);
        Assert.InRange(gaps.Average(i => Math.Abs(Number(best[i][2]) - Number(drawn[i][2]))), 2, 7);
    }

    [Fact]
    public void Every_family_but_the_multinomial_can_impute()
    {
        Run("fit", Penguins, "--columns", "1-4", "--family", "student-t", "-k", "2", "-o", "model.zip");
        Run("fit", Penguins, "--columns", "3-4", "--family", "multinomial", "-k", "2", "-o", "counts.zip");

        string[][] filled = Run("impute", "model.zip", Blank("gap.csv", (row, column) => (row, column) == (1, 2))).Rows;

        Assert.Equal(Number(Birds[1][2]), Number(filled[1][2]), 12.0);
        Assert.Contains("cannot predict one column", Try("impute", "counts.zip", Penguins).Errors);
    }

    [Fact]
    public void A_rating_is_filled_by_the_level_nearest_its_mean_and_gets_an_interval()
    {
        // The commonest rating is 1 and the mean is 4.
        int[] ratings = [1, 1, 1, 1, 2, 4, 5, 5, 10, 10];
        double[] noise = Generate.Normals(new Random(1), 400);
        string table = Save("ratings.csv", "x,rating\n0,\n"
            + string.Concat(noise.Select((x, i) => FormattableString.Invariant($"{x},{ratings[i % 10]}\n"))));
        Assert.Contains("rating' as categories", Run("cluster", table, "-k", "1", "--no-merge", "-o", "model.zip").Output);

        Assert.Equal(["0", "4", "", "", "1", "10"], Run("impute", "model.zip", table, "--interval", "0.9").Rows[1]);
    }

    [Fact]
    public void A_category_may_be_numbers_with_a_few_words_among_them()
    {
        string[] stations = ["117", "1083", "117", "1083", "c168"];
        Save("t.csv", "x,station\n" + string.Concat(Enumerable.Range(0, 100).Select(i => $"{i * i % 37},{stations[i % 5]}\n")));

        Run("cluster", "t.csv", "--categories", "station", "-k", "2", "-o", "model.zip");

        Assert.Equal(["1083", "117", "c168"], ((TableMixture)Load("model.zip")).GetLevels(1).Order());
    }

    [Fact]
    public void Classify_says_how_well_it_does_on_rows_that_it_has_not_seen()
    {
        double[] noise = Generate.Normals(new Random(1), 60 * 30);
        string random =
            Save("random.csv", string.Join(',', Enumerable.Range(0, 30).Select(j => $"x{j}")) + ",kind\n" + string.Concat(
            noise.Chunk(30).Select((row, i) =>
                string.Join(',', row.Select(x => x.ToString(CultureInfo.InvariantCulture))) + $",{"aAb"[i % 3]}\n")));

        Result real = Run("classify", Penguins, "--classes", "species"), chance = Run("classify", random, "--classes", "kind");

        Assert.Matches(@"cross-validation, (9[6-9]|100)\.\d% of 342 ", real.Output);
        Assert.Matches(@"cross-validation, [1-4]\d\.\d% of 60 ", chance.Output);
        Assert.Contains("probabilities are too sure", chance.Errors);
        Assert.Contains("'a' and 'A' are separate classes", chance.Errors);
        Assert.DoesNotContain("too sure", real.Errors);
    }

    [Fact]
    public void The_bootstrap_shows_in_the_summary_the_json_and_the_report()
    {
        Result fit = Run(
            "fit", Penguins, "--columns", "1-4", "-k", "1", "--bootstrap", "400", "-o", "model.zip", "--report", "report.html");
        JsonNode cluster = JsonNode.Parse(Run("describe", "model.zip", "--json").Output)["clusters"][0];

        double expected = Math.Sqrt((double)cluster["variances"][0] / 342);
        Assert.InRange((double)cluster["bootstrap"]["mean"]["standardError"][0] / expected, 0.85, 1.15);
        Assert.True((double)cluster["bootstrap"]["covariance"]["upper"][0][1] > (double)cluster["covariance"][0][1]);
        Assert.Contains($"mean: {Birds[0][0]} 43.9", fit.Output);
        Assert.Contains("from 400 bootstrap replicates", File.ReadAllText(PathOf("report.html")));
    }

    [Fact]
    public void A_variational_fit_reports_its_bound()
    {
        Assert.Contains(
            "lower bound is -5,", Run("fit", Penguins, "--columns", "1-4", "--variational", "--concentration", "0.5").Output);
        Assert.Contains("without --variational", Try("fit", Penguins, "--concentration", "0.5").Errors);
    }

    [Fact]
    public void A_saved_model_can_be_the_fixed_background_of_another()
    {
        string adelie = Save("adelie.csv",
            string.Join('\n', Birds.Where((row, i) => i == 0 || row[Species] == "Adelie").Select(row => string.Join(',', row))));
        Run("fit", adelie, "--columns", "1-4", "-k", "1", "-o", "known.zip");

        Run("fit", Penguins, "--columns", "1-4", "-k", "3", "--start", "known.zip", "--fix", "1", "-o", "model.zip");

        var fitted = (GaussianMixture)Load("model.zip");
        Assert.Equal(((GaussianMixture)Load("known.zip")).GetMean(0), fitted.GetMean(0));
        Assert.All(fitted.Weights.Order().Zip([68.0, 123, 151]), pair => Assert.Equal(pair.Second / 342, pair.First, 0.02));
        Assert.Contains(
            "--fix takes clusters from 1 to 1", Try("fit", Penguins, "--start", "known.zip", "--fix", "1:size").Errors);
        Assert.Contains("Name those in --columns", Try("fit", Penguins, "--columns", "1-3", "--start", "known.zip").Errors);
    }

    [Fact]
    public void A_gate_predicts_each_side_by_its_own_line()
    {
        double[] noise = Generate.Normals(new Random(1), 1000, 0, 0.1);
        string table = Save("lines.csv", "x,y\n" + string.Concat(noise.Select((e, i) => (X: (i / 100.0) - 5, E: e))
            .Select(one => FormattableString.Invariant($"{one.X},{(one.X < 0 ? 4 * one.X : 10 - (3 * one.X)) + one.E}\n"))));

        Run("fit", table, "--family", "regression", "--label", "y", "--gate", "-k", "2", "-o", "model.zip");

        Assert.Equal(7, Number(Run("score", "model.zip", Save("x.csv", "x\n1\n")).Rows[1][^1]), 0.1);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private string Blank(string name, Func<int, int, bool> isBlank) => Save(name, string.Join('\n',
        Birds.Select((row, i) => string.Join(',', row.Select((cell, j) => i > 0 && isBlank(i, j) ? "" : cell)))));
}
