using System.Collections.Concurrent;
using System.Diagnostics;

namespace OnlineEm.Cli.Tests;

/// <summary>The real tool, left running while a test watches what it says.</summary>
internal sealed class RunningTool : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = new();

    public RunningTool(string folder, Dictionary<string, string> environment, params string[] arguments)
    {
        var start = new ProcessStartInfo("dotnet", [Checkout.Built("src/OnlineEm.Cli", "OnlineEm.Cli"), .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach([.. environment], variable => start.Environment[variable.Key] = variable.Value);
        _process = Process.Start(start);
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.BeginErrorReadLine();
        _process.BeginOutputReadLine();
    }

    public string Said => string.Join("\n", _lines);

    public bool IsRunning => !_process.HasExited;

    public RunningTool WaitFor(string text)
    {
        for (var clock = Stopwatch.StartNew(); IsRunning && !Said.Contains(text) && clock.Elapsed.TotalMinutes < 2;)
        {
            Thread.Sleep(10);
        }

        if (!IsRunning)
        {
            _process.WaitForExit();
        }

        Assert.True(Said.Contains(text), $"'{text}' never came. The tool said:\n{Said}");
        return this;
    }

    public int WaitForExit()
    {
        Assert.True(_process.WaitForExit(TimeSpan.FromMinutes(2)), $"The tool did not end. It said:\n{Said}");
        _process.WaitForExit();
        return _process.ExitCode;
    }

    /// <summary>Sends SIGTERM, which the tool takes as Ctrl+C. A background process would ignore SIGINT.</summary>
    public void Interrupt() => Child.Run("sh", ["-c", $"kill -TERM {_process.Id}"]);

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
