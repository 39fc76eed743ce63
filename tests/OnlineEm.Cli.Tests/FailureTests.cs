using System.Diagnostics;
using System.Text;

namespace OnlineEm.Cli.Tests;

public sealed class FailureTests : ToolTestBase
{
    [Theory]
    [InlineData("fit", 2, "missing")]
    [InlineData("fit t.csv --clusters 0", 2, "--clusters takes")]
    [InlineData("fit t.csv --family normal", 2, "one of gaussian")]
    [InlineData("fit t.csv --header --no-header", 2, "contradict")]
    [InlineData("fit none.csv -o m.zip", 1, "no file 'none.csv'")]
    [InlineData("fit t.csv --columns z -o m.zip", 1, "It has the columns x, y")]
    [InlineData("fit t.csv -k 9 -o m.zip", 1, "Too few distinct rows")]
    [InlineData("fit t.csv -k 1 --family poisson -o m.zip", 1, "line 4, column 'y': it has the value -3")]
    [InlineData("fit t.csv -k 1 --weights y -o m.zip", 1, "line 4: it has the weight -3")]
    [InlineData("fit t.csv --algorithm single-pass -o m.zip", 2, "--clusters")]
    [InlineData("fit t.csv -k 1 -o m.zip --report nowhere/r.html", 1, "folder that does not exist")]
    [InlineData("fit t.csv -k 1 -o t.csv", 1, "would overwrite")]
    [InlineData("fit t.csv -k 1 --algorithm titterington -o m.zip", 1, "alternative is --algorithm row-by-row")]
    [InlineData("fit t.csv -k 1 --algorithm forgetting -o m.zip", 1, "alternative is --algorithm mini-batch.")]
    [InlineData("fit cut.gz -k 1 -o m.zip", 1, "cut short")]
    [InlineData("score t.csv m.zip", 1, "cannot be opened as a model")]
    public void A_failure_says_why_and_changes_no_file(string command, int exitCode, string cause)
    {
        const string Table = "x,y\n1,2\n\n2,-3\n4,5\n";
        Save("t.csv", Table);
        Save("m.zip", "old");
        File.WriteAllBytes(PathOf("cut.gz"), TableTests.Gzip(File.ReadAllBytes(Penguins))[..^200]);

        Result result = Try(command.Split(' '));
        Assert.Equal((exitCode, ""), (result.ExitCode, result.Output));
        Assert.Contains(cause, result.Errors);
        Assert.Equal(
            ("old", Table, 3),
            (File.ReadAllText(PathOf("m.zip")), File.ReadAllText(PathOf("t.csv")), Directory.GetFiles(PathOf("")).Length)
        );
    }

    [Fact]
    public void An_update_that_is_interrupted_or_meets_a_bad_row_leaves_the_model_as_it_was()
    {
        Run("fit", Save("t.csv", "x\n1\n2\n4\n"), "-k", "1", "-o", "m.zip");
        byte[] before = File.ReadAllBytes(PathOf("m.zip"));
        byte[] rows = Encoding.UTF8.GetBytes("x\n" + string.Concat(Enumerable.Repeat("3\n", 1_000_000)));
        Assert.Contains("line 1000002", Pipe([.. rows, .. "oops\n"u8], "update", "m.zip", "-").Errors);
        if (!OperatingSystem.IsWindows())
        {
            // The write returns only once the tool is reading, and the pipe stays open, so the signal comes mid-run.
            // A test runner in the background inherits an ignored SIGINT, so this sends SIGTERM, which takes the same path.
            using Process tool = Start("update", "m.zip", "-");
            tool.StandardInput.BaseStream.Write(rows);
            Child.Run("sh", ["-c", $"kill -TERM {tool.Id}"]);
            tool.WaitForExit();
            Assert.Contains(tool.ExitCode, new[] { 130, 143 });
        }

        Assert.Equal(before, File.ReadAllBytes(PathOf("m.zip")));
    }

    [Fact]
    public void A_closed_pipe_stops_the_work_quietly()
    {
        Run("fit", Save("t.csv", "x\n1\n2\n4\n"), "-k", "1", "-o", "m.zip");
        using Process tool = Start("sample", "m.zip", "--rows", "20000000");
        Assert.Equal("x", tool.StandardOutput.ReadLine());
        tool.StandardOutput.Close();
        Assert.Equal("", tool.StandardError.ReadToEnd());
        tool.WaitForExit();
        Assert.Equal(OperatingSystem.IsWindows() ? 0 : 141, tool.ExitCode);
    }
}
