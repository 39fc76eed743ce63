using System.Text;
using System.Text.Json.Nodes;

namespace OnlineEm.Cli.Tests;

/// <summary>The cluster command, and the other commands on its models.</summary>
public sealed class ClusterTests : ToolTestBase
{
    public ClusterTests() => Save("t.csv", Customers.Csv(400));

    [Fact]
    public void With_no_settings_it_finds_the_groups_says_what_it_left_out_and_saves_an_ordinary_zip()
    {
        Result found = Pipe(Encoding.UTF8.GetBytes(Customers.Csv(400)), "cluster", "-", "-o", "m.zip");
        string[][] scored = Run("score", "m.zip", "t.csv").Rows;
        JsonNode json = JsonNode.Parse(Run("describe", "m.zip", "--json").Output);

        Assert.StartsWith("3 clusters, on 5 columns.", found.Output);
        Assert.Matches(@"Cluster 1, \d+% of the rows: .*low age", found.Output);
        Assert.Matches(@"Cluster 2, \d+% of the rows: .*middling age", found.Output);
        Assert.All(["customer_id", "signup", "zip", "class"], name => Assert.Contains($"Left out {name}: ", found.Errors));
        Assert.InRange(scored.Skip(1).Count(row => int.Parse(row[8]) + 1 == int.Parse(row[9])), 395, 400);
        Assert.Equal("""["age","spend","plan","newsletter","active"]""", json["columns"].ToJsonString());
        Assert.All(json["choices"].AsArray(), choice => Assert.Contains((string)choice["message"], found.Errors + found.Output));
        Assert.Equal(Customers.Plans, json["levels"][2].AsArray().Select(level => (string)level));
        Assert.Equal([0, 0, 3, 2, 2], json["clusters"][0]["levelShares"].AsArray().Select(shares => shares.AsArray().Count));
        Assert.Equal(0.87, (double)json["clusters"][1]["levelShares"][2][1], 0.1);

        var ml = new MLContext();
        var engine = ml.Model.CreatePredictionEngine<Customer, Assignment>(ml.Model.Load(PathOf("m.zip"), out _));
        Assert.Equal(
            3u,
            engine
                .Predict(
                    new()
                    {
                        Age = double.NaN,
                        Spend = double.NaN,
                        Plan = Customers.Plans[2],
                    }
                )
                .PredictedLabel
        );
    }

    [Fact]
    public void Levels_stay_text_through_sample_update_and_score()
    {
        Run("cluster", "t.csv", "-k", "3", "-o", "m.zip");
        Result drawn = Run("sample", "m.zip", "-n", "300");
        Result again = Run("score", "m.zip", Save("drawn.csv", drawn.Output.Replace("TRUE", "true", StringComparison.Ordinal)));
        string renamed = Customers
            .Csv(100, seed: 2)
            .Replace("plan", "tier", StringComparison.Ordinal)
            .Replace("basic", "gold", StringComparison.Ordinal);
        Result unseen = Run("score", "m.zip", Save("new.csv", renamed), "--columns", "age,spend,tier");
        Run("update", "m.zip", Save("more.csv", Customers.Csv(100, seed: 3)));

        Assert.Equal(
            ["'=pro()", "<b>family</b>", "basic"],
            drawn.Rows.Skip(1).Select(row => row[2]).Distinct().Order(StringComparer.Ordinal)
        );
        Assert.Equal("", again.Errors);
        Assert.Contains(
            $"'plan' has {renamed.Split("gold").Length - 1} cells with a level that the model does not know, such as 'gold'",
            unseen.Errors
        );
        TableMixture updated = Assert.IsType<TableMixture>(Load("m.zip"));
        Assert.Equal(500, updated.WeightLearned, 1e-6);
        Assert.Equal(Customers.Plans, updated.GetLevels(2));
    }

    [Theory]
    [InlineData("cluster -k 3")]
    [InlineData("fit -k 3 --noise --regularized")]
    public void Score_marks_the_outliers(string command)
    {
        Save("t.csv", Customers.Csv(400) + "401,2024-03-10,900,20.00,basic,no,TRUE,12345,0\n");
        Run([.. command.Split(' '), "t.csv", "-o", "m.zip"]);
        string[][] rows = Run("score", "m.zip", "t.csv").Rows;

        Assert.Equal(["NoiseProbability", "IsOutlier"], rows[0][^2..]);
        Assert.Equal("true", rows[^1][^1]);
        Assert.InRange(rows.Count(row => row[^1] == "false"), 390, 400);
        Assert.True(Load("m.zip").Family is TableFamily or GaussianFamily { IsRegularized: true, HasNoiseComponent: true });
    }

    [Fact]
    public void Each_choice_can_be_overridden()
    {
        Run(
            [.. "cluster t.csv -k 2 --skewed age --numbers spend --categories class".Split(' '),
            .. "--covariance EEI --no-noise --no-merge -o m.zip".Split(' ')]
        );
        Run("cluster t.csv -k 4-5 --columns age,spend,customer_id,class --factors 1 --noise --no-merge -o n.zip".Split(' '));
        (var first, var second) = ((TableMixture)Load("m.zip"), (TableMixture)Load("n.zip"));

        Assert.Equal(["age", "spend", "plan", "newsletter", "active", "class"], first.FeatureNames);
        Assert.Equal(
            (ColumnModel.SkewedNumber, ColumnModel.Number, ColumnModel.Category),
            (first.Columns[0], first.Columns[1], first.Columns[5])
        );
        Assert.Equal(((CovarianceShape?)ShapeOf("EEI"), 2, 0), (first.Covariance, first.NumberOfComponents, first.NoiseWeight));
        Assert.DoesNotContain("IsOutlier", Run("score", "m.zip", "t.csv").Rows[0]);
        Assert.Equal((1, ColumnModel.Category, true), (second.NumberOfFactors, second.Columns[3], second.NoiseWeight > 0));
        Assert.InRange(second.NumberOfClusters, 4, 5);
    }

    [Theory]
    [InlineData("cluster --noise --no-noise", 2, "--noise and --no-noise contradict")]
    [InlineData("cluster --covariance full --factors 2", 2, "--covariance and --factors contradict")]
    [InlineData("cluster --weight-kind counts", 2, "--weight-kind does nothing without --weights")]
    [InlineData("cluster --resamples 5", 2, "--resamples does nothing without --report")]
    [InlineData("cluster --numbers plan", 1, "--numbers names the column 'plan', which holds words")]
    [InlineData("cluster --numbers age --skewed age", 1, "another flag has given a model")]
    [InlineData("cluster --skewed age --exclude age", 1, "'age' is given a model, but")]
    [InlineData("cluster --exclude 3-7", 1, "has no column to learn from")]
    [InlineData("fit --family poisson --noise", 2, "Leave out --noise, or pass --family gaussian")]
    [InlineData("fit --exclude age,spend", 1, "For text and true or false, use onlineem cluster")]
    public void A_mistake_is_refused_with_its_remedy(string command, int exitCode, string message)
    {
        Result result = Try([.. command.Split(' '), "t.csv"]);

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Contains(message, result.Errors);
    }

    [Theory]
    [InlineData("cluster")]
    [InlineData("fit")]
    public void A_guess_at_the_weights_names_the_flag_that_settles_it(string command)
    {
        var random = new Random(0);
        IEnumerable<string> rows = Enumerable
            .Range(0, 200)
            .Select(i => $"{(i % 2 * 900) + random.Next(99) + random.Next(99)},0.005\n");
        string[] words = [command, Save("w.csv", "x,w\n" + string.Concat(rows)), "--weights", "w", "-k", "1-2"];

        Assert.Contains("pass --weight-kind counts", Run(words).Errors);
        Assert.DoesNotContain("--weight-kind", Run([.. words, "--weight-kind", "sampling", "-o", "m.zip"]).Errors);
        Assert.Equal(2, Load("m.zip").NumberOfClusters);
    }

    [Fact]
    public void Fit_points_to_cluster_for_the_text_that_it_leaves_out_and_for_one_cluster()
    {
        var random = new Random(0);
        IEnumerable<string> rows = Enumerable
            .Range(0, 100)
            .Select(i => $"{random.Next(999) + random.Next(999) + random.Next(999)},{"ab"[i % 2]}\n");
        string errors = Run("fit", Save("one.csv", "x,kind\n" + string.Concat(rows)), "-k", "1-2").Errors;

        Assert.Contains("Left out kind: text. To use it, run onlineem cluster.", errors);
        Assert.Contains("Only one cluster was found. Try onlineem cluster", errors);
    }

    private static CovarianceShape ShapeOf(string code) =>
        Array.Find(Models.ShapeNames.Choices, one => one.Name == code).Shapes[0];

    private sealed class Customer
    {
        [ColumnName("age")]
        public double Age { get; set; }

        [ColumnName("spend")]
        public double Spend { get; set; }

        [ColumnName("plan")]
        public string Plan { get; set; }

        [ColumnName("newsletter")]
        public string Newsletter { get; set; }

        [ColumnName("active")]
        public string Active { get; set; }
    }

    private sealed class Assignment
    {
        public uint PredictedLabel { get; set; }
    }
}
