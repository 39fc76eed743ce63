using System.Text;
using System.Text.Json.Nodes;

namespace OnlineEm.Cli.Tests;

public sealed class CommandTests : ToolTestBase
{
    [Fact]
    public void It_finds_the_three_species_and_the_likelihood_that_mclust_does()
    {
        Result fit = Run("fit", Penguins, "--output", "m.zip");
        Assert.Contains("3 Gaussian clusters", fit.Output);
        Assert.Contains("Left out species: text", fit.Errors);

        string[][] rows = Run("score", "m.zip", Penguins).Rows;
        Assert.Equal(
            [
                .. File.ReadLines(Penguins).First().Split(','),
                "PredictedLabel",
                "LogDensity",
                "Posterior1",
                "Posterior2",
                "Posterior3",
            ],
            rows[0]
        );
        Assert.Equal(File.ReadLines(Penguins), rows.Select(row => string.Join(",", row[..5])));
        Assert.InRange(
            Agreement.AdjustedRandIndex([.. rows[1..].Select(row => row[4])], [.. rows[1..].Select(row => row[5])]),
            0.95,
            1
        );
        Assert.Equal(-5150.688, rows[1..].Sum(row => double.Parse(row[6], null)), 0.01);

        JsonNode json = JsonNode.Parse(Run("describe", "m.zip", "--json").Output);
        Assert.Equal(-5150.688, (double)json["logLikelihood"], 0.01);
        Assert.Equal(8, json["candidates"].AsArray().Count);
        Assert.Equal(((GaussianMixture)Load("m.zip")).GetCovariance(2)[0, 3], (double)json["clusters"][2]["covariance"][0][3]);
    }

    [Fact]
    public void Its_zip_scores_a_class_of_floats_in_ML_NET()
    {
        Run("fit", Checkout.PathOf("tests/Data/faithful.csv"), "-k", "2", "-o", "m.zip");
        var ml = new MLContext();
        using var engine = ml.Model.CreatePredictionEngine<Eruption, Prediction>(ml.Model.Load(PathOf("m.zip"), out _));
        string[] scored = Run("score", "m.zip", Save("one.csv", "Waiting,note,eruptions\n54,x,2\n")).Rows[1];
        Prediction prediction = engine.Predict(new Eruption { Length = 2, Wait = 54 });
        Assert.Equal((2u, float.Parse(scored[4], null)), (prediction.PredictedLabel, prediction.LogDensity));
    }

    [Fact]
    public void It_scores_and_updates_a_pipeline_that_ML_NET_saved()
    {
        var ml = new MLContext(1);
        IDataView data = VectorView.From(ml, Generate.Groups(1, 100, 2, 1, 0, 10), 2);
        var model = ml
            .Transforms.NormalizeMeanVariance("Features")
            .Append(ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 2))
            .Fit(data);
        ml.Model.Save(model, data.Schema, PathOf("m.zip"));
        Save("new.csv", "b,a\n2,1\n9,11\n");

        Assert.Contains("--columns", Try("score", "m.zip", "new.csv").Errors);
        Assert.Equal(
            model.Transform(VectorView.From(ml, [1, 2, 11, 9], 2)).GetColumn<float>("LogDensity"),
            Run("score", "m.zip", "new.csv", "--columns", "a,b").Rows[1..].Select(row => float.Parse(row[3], null))
        );
        Run("update", "m.zip", "new.csv", "--columns", "a,b");
        Assert.Equal(202, Load("m.zip").WeightLearned, 1e-9);
    }

    [Fact]
    public void A_file_a_pipe_and_gzip_give_one_model_even_beyond_the_memory_budget()
    {
        string text =
            "x,y\n" + string.Concat(Generate.Groups(1, 30_000, 2, 1, 0, 8).Chunk(2).Select(row => $"{row[0]:F3},{row[1]:F3}\n"));
        string[] flags = ["-k", "2", "--memory", "1"];
        Run(["fit", Save("big.csv", text), "-o", "file.zip", .. flags]);
        Assert.Equal(
            0,
            Pipe(
                TableTests.Gzip(Encoding.UTF8.GetBytes(text)),
                ["fit", "-", "-o", "pipe.zip", "--threads", "1", .. flags]
            ).ExitCode
        );
        Assert.Equal(Load("file.zip").ToBytes(), Load("pipe.zip").ToBytes());

        Assert.Equal(
            0,
            Pipe(Encoding.UTF8.GetBytes(text), ["fit", "-", "-o", "once.zip", "--algorithm", "single-pass", .. flags]).ExitCode
        );
        Assert.Equal(60_000, Load("once.zip").Report.RowsRead);
        Assert.Equal(0.5, Load("once.zip").Weights[0], 0.02);
    }

    [Fact]
    public void Weights_count_as_copies_and_an_update_adds_to_them()
    {
        Run(
            "fit",
            Save("a.csv", "Features,n,other\n1,3,9\n5,1,9\n-1,7,9\n"),
            "-k",
            "1",
            "--weights",
            "n",
            "--exclude",
            "3",
            "--missing",
            "-1",
            "-o",
            "a.zip"
        );
        Assert.Equal([2.0], ((GaussianMixture)Load("a.zip")).GetMean(0));
        Run("update", "a.zip", Save("b.csv", "n;Features\n4;10\n"), "-o", "b.zip");
        Assert.Equal(6, ((GaussianMixture)Load("b.zip")).GetMean(0)[0], 1e-9);
        Assert.Equal(4, Load("a.zip").WeightLearned, 1e-9);
        Assert.Contains("lacks: n", Try("update", "a.zip", Save("c.csv", "Features\n4\n")).Errors);
        Assert.Equal(2, Run("score", "a.zip", "c.csv").Rows.Length);
    }

    [Fact]
    public void A_model_remembers_its_marks_of_missing_values_through_updates()
    {
        Run("fit", Save("t.csv", "x\n1\n-999\n3\n"), "-k", "1", "--missing", "-999", "-o", "m.zip");
        Run("update", "m.zip", "t.csv");
        Run("update", "m.zip", "t.csv");
        Assert.Equal(2, ((GaussianMixture)Load("m.zip")).GetMean(0)[0], 1e-9);
    }

    [Fact]
    public void A_zip_of_the_first_release_keeps_its_marks_and_scoring_twice_repeats_no_name()
    {
        // It holds the standard normal distribution, with -999 for a missing value.
        string model = Checkout.PathOf("tests/Data/format-1/tool.zip");
        Result once = Run("score", model, Save("t.csv", "x\n0\n-999\n"));
        Assert.Equal(["-0.9189385", "0"], once.Rows[1..].Select(row => row[2]));
        string[] names = Run("score", model, Save("scored.csv", once.Output)).Rows[0];
        Assert.Equal(["LogDensity_input", "LogDensity"], [names[2], names[5]]);
    }

    [Fact]
    public void True_and_false_serve_as_flags_and_a_counter_is_pointed_out()
    {
        Save("t.csv", "bird,a\n1,TRUE\n2,false\n3,True\n4,TRUE\n5,NA\n");
        Assert.Contains("'bird' counts up by one", Run("fit", "t.csv", "-k", "1").Errors);
        Run("fit", "t.csv", "-k", "1", "--family", "bernoulli", "--exclude", "bird", "-o", "m.zip");
        Assert.Equal(0.75, ((BernoulliMixture)Load("m.zip")).GetProbabilities(0)[0], 1e-9);
    }

    [Fact]
    public void A_regression_predicts_with_or_without_its_label()
    {
        Run(
            "fit",
            Save("a.csv", "x,y\n0,1\n1,3.1\n2,4.9\n3,7\n"),
            "-k",
            "1",
            "--family",
            "regression",
            "--label",
            "y",
            "-o",
            "m.zip"
        );
        string[][] rows = Run("score", "m.zip", Save("b.csv", "x\n1.5\n")).Rows;
        Assert.Equal(["x", "Score"], rows[0]);
        Assert.Equal(4, double.Parse(rows[1][1], null), 1e-5);
        Assert.Equal(["x", "y", "PredictedLabel", "LogDensity", "Posterior1", "Score"], Run("score", "m.zip", "a.csv").Rows[0]);
    }

    [Fact]
    public void Samples_follow_the_model_and_the_seed()
    {
        Run("fit", Checkout.PathOf("tests/Data/discoveries.csv"), "--family", "poisson", "-k", "2", "-o", "m.zip");
        Result drawn = Run("sample", "m.zip", "--rows", "20000", "--labels");
        Assert.Equal(3.1, drawn.Rows[1..].Average(row => int.Parse(row[0], null)), 0.06);
        Assert.Equal(Load("m.zip").Weights[0], drawn.Rows.Count(row => row[1] == "1") / 20_000.0, 0.01);
        Assert.StartsWith(Run("sample", "m.zip", "--labels").Output, drawn.Output);

        Result odd = Run("score", "m.zip", Save("odd.csv", drawn.Rows[0][0] + "\n3\n-1\n"));
        Assert.Equal(["-1", "0", "", "", ""], odd.Rows[2]);
        Assert.Contains("1 row could not be scored, from line 3", odd.Errors);
    }

    [Fact]
    public void Users_text_is_never_a_formula_markup_or_a_terminal_code()
    {
        const string Table = "\"<script>[red]\u001b[2J\",=x,note\n1,2,=1+1\n2,-5,@SUM(A1)\n4,3,\"a;=b\"\n3,9,-2+3<img src=x>\n";
        Result fit = Run("fit", Save("t.csv", Table), "-k", "1", "-o", "m.zip", "--report", "r.html");
        Assert.Contains(@"<script>[red]\u001b[2J", fit.Output);
        Assert.DoesNotContain(
            '\u001b',
            fit.Output
                + fit.Errors
                + Try("fit", "t.csv", "--columns", "nothing").Errors
                + Run("describe", "m.zip", "--json").Output
        );
        string page = File.ReadAllText(PathOf("r.html"));
        Assert.Contains("&lt;img src=x&gt;", page);
        Assert.DoesNotMatch("<script|<img|\u001b", page);

        string[][] rows = Run("score", "m.zip", "t.csv").Rows;
        Assert.Equal(["'=x", "2", "-5", "3", "9"], rows.Select(row => row[1]));
        Assert.Equal(["note", "'=1+1", "'@SUM(A1)", "\"a;'=b\"", "'-2+3<img src=x>"], rows.Select(row => row[2]));
        Assert.Equal("'=x", Run("sample", "m.zip").Rows[0][1]);
    }

    private sealed class Eruption
    {
        [ColumnName("eruptions")]
        public float Length { get; set; }

        [ColumnName("waiting")]
        public float Wait { get; set; }
    }

    private sealed class Prediction
    {
        public uint PredictedLabel { get; set; }

        public float LogDensity { get; set; }
    }
}
