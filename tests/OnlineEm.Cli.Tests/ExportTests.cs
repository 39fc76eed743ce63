namespace OnlineEm.Cli.Tests;

public class ExportTests : ToolTestBase
{
    // A time in seconds has a spread that singles cannot hold beside its offset.
    private static readonly Visit[] Visits =
    [
        .. Generate.Groups(1, 60, 2, 1, 0, 9).Chunk(2).Select((cells, i) => new Visit
        {
            Time = 1.7e9 + cells[0],
            Score = cells[1],
            Plan = i % 7 == 0 ? "" : i < 60 || i % 5 == 0 ? "basic" : "Größe",
            Group = i < 60 ? "early" : "late",
        }),
    ];

    [Theory]
    [InlineData("fit -k 2 --columns Time,Score --weights Weight", "Time Score", "warning: In ONNX this model gives NaN")]
    [InlineData("fit -k 2 --family regression --columns Time --label Score", "Time Score", "'Score' is unknown, pass NaN")]
    [InlineData("cluster -k 2 --columns Time,Score,Plan --missing -9", "Time Score Plan", "does not know the marks")]
    [InlineData("classify --classes Group --columns Time,Plan", "Time Plan", "uint32 [rows, 1]: 1 = early, 2 = late")]
    public void Each_kind_of_model_scores_alike_in_onnx_runtime(string command, string inputs, string printed)
    {
        Run([.. command.Split(' '), SaveVisits(), "-o", "model.zip"]);
        Result result = Run("export", "model.zip", "-o", "model.onnx");
        using var file = new OnnxFile(File.ReadAllBytes(PathOf("model.onnx")));
        var ml = new MLContext();

        Assert.Equal(inputs.Split(' ').Order(), file.Inputs.Order());
        Assert.Superset(new HashSet<string> { "PredictedLabel", "Score", "Posteriors", "LogDensity" }, file.Outputs.ToHashSet());
        file.AssertEquals(ml.Model.Load(PathOf("model.zip"), out _), ml.Data.LoadFromEnumerable(Visits), 1e-6);
        Assert.Equal(
            ["Inputs:", .. file.Inputs, "Outputs:", .. file.Outputs.Select(name => name + ".output")],
            result.Rows.Select(line => line[0].Trim().Split(' ')[0]));
        Assert.Contains(printed, result.Output + result.Errors);
    }

    [Fact]
    public void A_refusal_names_its_cause_and_changes_no_file()
    {
        var ml = new MLContext(seed: 1);
        IDataView data = ml.Data.LoadFromEnumerable(Visits);
        ITransformer model = ml.Transforms.NormalizeMinMax("Time")
            .Append(ml.Clustering.Trainers.OnlineGaussianMixture("Time", numberOfClusters: 2)).Fit(data);
        ml.Model.Save(model, data.Schema, PathOf("model.zip"));
        Result refused = Try("export", "model.zip", "-o", Save("model.onnx", "old"));

        Assert.Equal((1, "old"), (refused.ExitCode, File.ReadAllText(PathOf("model.onnx"))));
        Assert.StartsWith("error: The mixture cannot be exported to ONNX, because", refused.Errors);
        Assert.Contains("would overwrite", Try("export", "model.zip", "-o", "model.zip").Errors);
    }

    private string SaveVisits() => Save("visits.csv", "Time,Score,Plan,Group,Weight\n" + string.Concat(
        Visits.Select((visit, i) => $"{visit.Time},{visit.Score},{visit.Plan},{visit.Group},{1 + (i % 2)}\n")));

    private sealed class Visit
    {
        public double Time { get; set; }

        public double Score { get; set; }

        public string Plan { get; set; }

        public string Group { get; set; }
    }
}
