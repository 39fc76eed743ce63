using System.Text.Json.Nodes;

namespace OnlineEm.Cli.Tests;

/// <summary>What the tool takes from a family's own description.</summary>
public sealed class FamilyTests : ToolTestBase
{
    public FamilyTests() =>
        Save("t.csv", "x,y\n" + string.Concat(Enumerable.Range(0, 60).Select(i => $"{i % 3 * 5},{(i == 7 ? "" : i % 2)}\n")));

    [Fact]
    public void The_categorical_family_is_fitted_described_and_reported()
    {
        Result fit = Run("fit t.csv -k 1 --family categorical --pseudo-count 0 -o m.zip --report r.html".Split(' '));
        JsonNode json = JsonNode.Parse(Run("describe", "m.zip", "--json", "--report", "drawn.html").Output);

        Assert.Contains("x = 10", fit.Output);
        Assert.Equal(0, Assert.IsType<CategoricalFamily>(Load("m.zip").Family).PseudoCount);
        Assert.Equal([3, 2], json["clusters"][0]["probabilities"].AsArray().Select(column => column.AsArray().Count));
        Assert.Equal(1.0 / 3, (double)json["clusters"][0]["probabilities"][0][2], 9);
        Assert.Equal(["0", "1"], json["levels"][1].AsArray().Select(name => (string)name).Order());
        Assert.DoesNotContain("NaN", File.ReadAllText(PathOf("r.html")));
    }

    [Fact]
    public void A_setting_survives_the_choice_of_a_covariance()
    {
        Run("fit t.csv -k 1 --covariance auto --variance-floor 1e-3 -o m.zip".Split(' '));

        Assert.Equal(1e-3, Assert.IsType<GaussianFamily>(Load("m.zip").Family).VarianceFloor);
    }

    [Theory]
    [InlineData("vev", CovarianceShape.EqualShape, "equal-shape")]
    [InlineData("EEI", CovarianceShape.TiedDiagonal, "tied-diagonal")]
    [InlineData("equal-volume-common-axes", CovarianceShape.EqualVolumeCommonAxes, "equal-volume-common-axes")]
    public void A_shape_is_given_by_its_name_or_its_mclust_code(string flag, CovarianceShape shape, string name)
    {
        Run("fit", "t.csv", "-k", "1", "--covariance", flag, "-o", "m.zip");

        Assert.Equal(shape, Assert.IsType<GaussianMixture>(Load("m.zip")).Covariance);
        Assert.Equal(name, (string)JsonNode.Parse(Run("describe", "m.zip", "--json").Output)["covariance"]);
    }

    [Theory]
    [InlineData("auto", 4)]
    [InlineData("all", 14)]
    public void Auto_tries_the_first_four_shapes_and_all_tries_every_one(string flag, int count)
    {
        Run("fit", "t.csv", "-k", "1", "--covariance", flag, "-o", "m.zip");

        Assert.Equal(Enumerable.Range(0, count), Load("m.zip").Candidates.Select(one => (int)one.Covariance).Order());
    }

    [Theory]
    [InlineData("--degrees-of-freedom 4", "The gaussian family has no such setting. Leave out --degrees-of-freedom")]
    [InlineData("--variance-floor -1", "--variance-floor is -1 but must be")]
    [InlineData("--variance-floor NaN", "--variance-floor takes a number")]
    [InlineData("--family categorical --maximum-levels 2.5", "--maximum-levels cannot be 2.5")]
    [InlineData("--family product", "not 'product'")]
    public void A_wrong_setting_or_family_is_a_usage_error(string flags, string message)
    {
        Result result = Try(["fit", "t.csv", .. flags.Split(' ')]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Errors);
    }
}
