using OnlineEm.Cli.Commands;

namespace OnlineEm.Cli.Tests;

public sealed class FlagTests : ToolTestBase
{
    private const string Table = "x,y\n1,2\n2,-3\n4,5\n7,1\n";

    [Theory]
    [InlineData("fit --clusers 3 t.csv", "'--clusers'", "Did you mean --clusters?")]
    [InlineData("fit t.csv --Clusters=3", "'--Clusters'", "Did you mean --clusters?")]
    [InlineData("fit t.csv \u2014clusters 3", "clusters'", "Did you mean --clusters?")]
    [InlineData("fit t.csv --passes 3", "'--passes'", "Did you mean --max-passes?")]
    [InlineData("fit t.csv -K 3", "'-K'", "Did you mean -k?")]
    [InlineData("fit t.csv -k 1 -output", "'-output'", "Did you mean --output?")]
    [InlineData("fit t.csv -k 1 -ouput=new.zip", "'-ouput'", "Did you mean --output?")]
    [InlineData("fit t.csv -k 1 -outfile", "'-outfile'", "Did you mean --output?")]
    [InlineData("fit t.csv -k 1 -overwrite", "'-overwrite'", "put a space before it")]
    [InlineData("fit t.csv -k 1 -opt", "'-opt'", "put a space before it")]
    [InlineData("fit t.csv -k 1 -only-numbers=true", "'-only-numbers'", "put a space before it")]
    [InlineData("fit t.csv -header", "'-header'", "Did you mean --header?")]
    [InlineData("fit t.csv -k 1 -o --header", "-o needs a value", "'--header'")]
    [InlineData("fit t.csv -k 1 --report --ouput", "--report needs a value", "'--ouput'")]
    [InlineData("fit --zzz", "'--zzz'", "./--zzz")]
    [InlineData("update m.zip t.csv -half-life 100", "'-half-life'", "Did you mean --half-life?")]
    [InlineData("score m.zip --no-heder", "'--no-heder'", "Did you mean --no-header?")]
    [InlineData("score m.zip t.csv --output s.csv", "'--output'", "fit and update")]
    [InlineData("describe m.zip --jsno", "'--jsno'", "Did you mean --json?")]
    [InlineData("sample --lables m.zip", "'--lables'", "Did you mean --labels?")]
    [InlineData("--verison", "'--verison'", "Did you mean --version?")]
    [InlineData("--clusters 3 fit t.csv", "'--clusters'", "after the command")]
    [InlineData("fti t.csv", "'fti'", "Did you mean fit?")]
    public void A_mistyped_word_is_the_one_error_and_no_file_is_written(string command, string names, string remedy)
    {
        Save("t.csv", Table);

        Result result = Try(command.Split(' '));

        Assert.Equal((2, ""), (result.ExitCode, result.Output));
        string error = Assert.Single(result.Errors.Split('\n'), line => line.StartsWith("error:", StringComparison.Ordinal));
        Assert.Contains(names, error);
        Assert.Contains(remedy, error);
        Assert.Single(Directory.GetFiles(PathOf("")));
    }

    [Theory]
    [InlineData("fit t.csv -k1 -omodel.zip", "model.zip")]
    [InlineData("fit t.csv -k=1 -ooutput.zip --header:true", "output.zip")]
    [InlineData("fit - -k:1 -oout --seed -5 --missing -999 --missing -inf --missing - --missing --n/a", "out")]
    [InlineData("fit -t.csv --clusters=1 -o -m.zip", "-m.zip")]
    [InlineData("fit -k 1 --output=--header -- -t.csv", "--header")]
    public void Attached_values_and_values_that_begin_with_a_dash_are_taken(string command, string written)
    {
        Save("t.csv", Table);
        Save("-t.csv", Table);

        Result result = Pipe(command.Contains("fit - ") ? File.ReadAllBytes(PathOf("t.csv")) : [], command.Split(' '));

        Assert.True(result.ExitCode == 0, result.Errors);
        Assert.Equal(1, Load(written).NumberOfClusters);
    }

    [Theory]
    [InlineData("fit --clusers --help")]
    [InlineData("fit -help")]
    [InlineData("-h fit")]
    public void Help_is_given_whatever_else_is_on_the_line(string command) =>
        Assert.Contains("--clusters", Run(command.Split(' ')).Output);

    [Fact]
    public void Library_terms_are_reworded_only_where_the_template_marks_them()
    {
        (string Library, string Tool)[] terms =
        [
            .. TrainingFlags.Algorithms.Select(one => (one.Algorithm.GetType().Name, $"--algorithm {one.Name}")),
            ("MaximumNumberOfPasses", "--max-passes"),
            ("MemoryBudget", "--memory"),
            ("CovarianceShape.Diagonal", "--covariance diagonal"),
            ("use NaN", "leave the cell empty"),
        ];
        foreach ((string library, string tool) in terms)
        {
            Assert.Equal($"{tool}, or ({tool}).", Terms.Render($"`{library}`, or (`{library}`).", []));
            string longer = $"{library} My{library} {library}s a_{library} {library}2";
            Assert.Equal(longer, Terms.Render(longer, []));
        }
    }

    [Fact]
    public void An_output_keeps_its_link_and_mode_and_is_never_a_pipe_or_the_table_under_another_name()
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        Save("t.csv", Table);
        File.SetUnixFileMode(PathOf(Save("real.zip", "old")), Private);
        File.CreateSymbolicLink(PathOf("m.zip"), "real.zip");
        Directory.CreateSymbolicLink(PathOf("here"), ".");
        Child.Run("mkfifo", [PathOf("pipe")]);

        Assert.Contains("would overwrite", Try("fit", "t.csv", "-k", "1", "-o", "here/t.csv").Errors);
        Assert.Contains("is a device or a pipe", Try("fit", "t.csv", "-k", "1", "-o", "pipe").Errors);
        Run("fit", "t.csv", "-k", "1", "-o", "m.zip");

        Assert.Equal(1, Load("real.zip").NumberOfClusters);
        Assert.Equal(("real.zip", Private), (new FileInfo(PathOf("m.zip")).LinkTarget, File.GetUnixFileMode(PathOf("real.zip"))));
    }
}
