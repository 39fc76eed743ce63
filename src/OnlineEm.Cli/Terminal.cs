using System.Text;
using Microsoft.Win32.SafeHandles;
using OnlineEm.Cli.Tables;
using Spectre.Console;

namespace OnlineEm.Cli;

/// <summary>
/// Results go to standard output. Progress, notes and errors go to standard error, with users' text made harmless.
/// </summary>
internal static class Terminal
{
    private static readonly Lazy<IAnsiConsole> Messages = new(() =>
        AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error) })
    );

    private static bool ShowsProgress => !Console.IsErrorRedirected && Messages.Value.Profile.Capabilities.Ansi;

    public static void Error(string message) => Say("error: ", Color.Red, message);

    public static void Warn(string message) => Say("warning: ", Color.Yellow, message);

    public static void Note(string message) => Say("", Color.Default, message);

    /// <summary>Standard output as UTF-8. Writing to a pipe that its reader has closed fails, so that the work stops.</summary>
    public static TextWriter OpenOutput()
    {
        // The console's own stream ignores a closed pipe, and a file stream would not move a file's shared position.
        Stream? pipe =
            OperatingSystem.IsWindows() || !Console.IsOutputRedirected
                ? null
                : new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return Console.IsOutputRedirected
            ? new StreamWriter(pipe is { CanSeek: false } ? pipe : Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16)
            : Console.Out;
    }

    /// <summary>
    /// Does some work. On a terminal, a line shows how far the table has been read and what the work last reported.
    /// </summary>
    public static T Watch<T>(TableFile table, Func<IProgress<TrainingProgress>?, T> work)
    {
        if (!ShowsProgress)
        {
            return work(null);
        }

        return Messages
            .Value.Status()
            .Start("Reading", status =>
            {
                var latest = new LatestReport();
                using var timer = new Timer(
                    _ => status.Status($"{table.Reader?.Rows ?? 0:N0} rows read{latest.Text}"),
                    null,
                    0,
                    100
                );
                return work(latest);
            });
    }

    /// <summary>Does some work that reads no table. On a terminal, a line says what it is.</summary>
    public static T Watch<T>(string activity, Func<T> work) =>
        ShowsProgress ? Messages.Value.Status().Start(activity, _ => work()) : work();

    private static void Say(string label, Color colour, string message)
    {
        if (!Console.IsErrorRedirected && label.Length > 0)
        {
            Messages.Value.Write(new Text(label, new Style(colour)));
            label = "";
        }

        Console.Error.WriteLine(label + Words.Printable(message));
    }

    private sealed class LatestReport : IProgress<TrainingProgress>
    {
        public string Text { get; private set; } = "";

        public void Report(TrainingProgress value) => Text = value switch
        {
            { Stage: TrainingStage.Reading } => "",
            { Stage: TrainingStage.Searching or TrainingStage.Selecting } or { MeanLogLikelihood: double.NaN } =>
                $"; {value.ToString().ToLowerInvariant()}",
            _ => $"; pass {value.Pass}, log-likelihood per row {value.MeanLogLikelihood:G6}",
        };
    }
}
