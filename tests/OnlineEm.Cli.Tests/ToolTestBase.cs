using System.Diagnostics;
using System.Text;

namespace OnlineEm.Cli.Tests;

/// <summary>Runs the real tool, in a folder of the test's own.</summary>
public abstract class ToolTestBase : IDisposable
{
    protected static readonly string Penguins = Checkout.PathOf("samples/Quickstart/penguins.csv");

    private readonly TemporaryFolder _folder = new();

    public void Dispose()
    {
        _folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected string PathOf(string name) => _folder[name];

    protected string Save(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return name;
    }

    protected Process Start(params string[] arguments) =>
        Process.Start(
            new ProcessStartInfo("dotnet", [Checkout.Built("src/OnlineEm.Cli", "OnlineEm.Cli"), .. arguments])
            {
                WorkingDirectory = PathOf(""),
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                StandardOutputEncoding = Encoding.UTF8,

                // A locale with decimal commas, which must change nothing.
                Environment = { ["LC_ALL"] = "de_DE.UTF-8" },
            }
        );

    protected Result Pipe(byte[] input, params string[] arguments)
    {
        using Process tool = Start(arguments);
        Task<string> output = tool.StandardOutput.ReadToEndAsync(),
            errors = tool.StandardError.ReadToEndAsync();
        tool.StandardInput.BaseStream.Write(input);
        tool.StandardInput.Close();
        tool.WaitForExit();
        return new Result(tool.ExitCode, output.Result, errors.Result);
    }

    protected Result Try(params string[] arguments) => Pipe([], arguments);

    protected Result Run(params string[] arguments)
    {
        Result result = Try(arguments);
        Assert.True(result.ExitCode == 0, result.Errors);
        return result;
    }

    protected Mixture Load(string name) => new MLContext().Model.Load(PathOf(name), out _).GetMixture();

    protected sealed record Result(int ExitCode, string Output, string Errors)
    {
        public string[][] Rows => [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(','))];
    }
}
