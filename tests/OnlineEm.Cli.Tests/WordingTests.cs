using System.Text.Json.Nodes;

namespace OnlineEm.Cli.Tests;

/// <summary>Warnings and errors are worded from their data.</summary>
public sealed class WordingTests : ToolTestBase
{
    [Fact]
    public void A_column_named_like_a_library_term_keeps_its_name_and_the_json_has_each_warnings_data()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 40).Select(i => $"{i * i % 17},{(2 * (i * i % 17)) + 1},5\n");
        Save("t.csv", "MemoryBudget,BatchEm,same\n" + string.Concat(rows));

        Result fit = Run("fit", "t.csv", "-k", "1", "-o", "m.zip");
        JsonNode json = JsonNode.Parse(Run("describe", "m.zip", "--json").Output);

        Assert.Contains("column 'BatchEm' is a linear function of column 'MemoryBudget'", fit.Errors);
        JsonArray details = json["warningDetails"].AsArray();
        JsonNode Find(string kind) => Assert.Single(details, one => (string)one["kind"] == kind);
        Assert.Equal(json["warnings"].AsArray().Select(text => (string)text), details.Select(one => (string)one["message"]));
        Assert.Equal("""["BatchEm","MemoryBudget"]""", Find("CollinearColumn")["columns"].ToJsonString());
        Assert.Equal("""["same"]""", Find("ConstantColumns")["columns"].ToJsonString());
        Assert.Null(Find("ConstantColumns")["cluster"]);
    }

    [Fact]
    public void An_error_about_a_whole_column_names_it()
    {
        Save("t.csv", "a,spin\n1,-1\n0,0\n1,1\n0,1\n");

        string errors = Try("fit", "t.csv", "-k", "1", "--family", "boltzmann").Errors;

        Assert.Contains("column 'spin' holds both -1 and 0", errors);
        Assert.Contains("leave the cell empty for a missing value", errors);
    }

    [Theory]
    [InlineData(MixtureWarningKind.NotConverged, "Raise MaximumNumberOfPasses.", "Raise --max-passes.")]
    [InlineData(MixtureWarningKind.NotConverged, "Raise `MaximumNumberOfPasses`.", "Raise --max-passes.")]
    [InlineData(MixtureWarningKind.SkippedRows, "Skipped. To keep them, use ReplaceMissingValues first.", "Skipped.")]
    public void A_warning_of_format_1_is_reworded_like_a_template(MixtureWarningKind kind, string saved, string shown) =>
        Assert.Equal(shown, Terms.Render(Terms.TemplateOf(kind, saved), []));

    [Theory]
    [InlineData(true, null)]
    [InlineData(false, 0L)]
    public void A_wrong_width_in_scoring_carries_its_kind_and_row(bool isWidthKnown, long? row)
    {
        var ml = new MLContext(0);
        IDataView View(int width, bool isKnown)
        {
            var schema = SchemaDefinition.Create(typeof(Point));
            schema[0].ColumnType = new VectorDataViewType(NumberDataViewType.Single, isKnown ? width : 0);
            return ml.Data.LoadFromEnumerable(
                Enumerable.Range(0, 9).Select(i => new Point { Features = [.. Enumerable.Repeat<float>(i, width)] }),
                schema
            );
        }

        var model = ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 1).Fit(View(1, true));

        var thrown = Record.Exception(() => model.Transform(View(2, isWidthKnown)).GetColumn<uint>("PredictedLabel").First());

        var error = MixtureError.Of(thrown);
        Assert.Equal((MixtureErrorKind.WrongLength, row), (error?.Kind, error?.Row));
    }

    private sealed class Point
    {
        public float[] Features { get; set; }
    }
}
