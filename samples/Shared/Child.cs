using System.Diagnostics;
using System.Reflection;

namespace OnlineEm.Shared;

/// <summary>Runs other processes and collects what they print.</summary>
internal static class Child
{
    /// <summary>Runs this program again, with other arguments.</summary>
    public static string RunSelf(params string[] arguments) => RunSelf(null, arguments);

    public static string RunSelf(IReadOnlyDictionary<string, string?>? environment, params string[] arguments) =>
        Run("dotnet", [Assembly.GetEntryAssembly()!.Location, .. arguments], environment);

    /// <summary>Runs a program to its end. A variable whose value is null is removed from its environment.</summary>
    public static string Run(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string?>? environment = null
    )
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach ((string name, string? value) in environment ?? new Dictionary<string, string?>())
        {
            start.Environment[name] = value;
        }

        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{program} failed: {errors.Result}");
    }
}
