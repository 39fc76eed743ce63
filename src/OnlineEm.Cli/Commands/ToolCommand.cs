using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Persistence;

namespace OnlineEm.Cli.Commands;

/// <summary>
/// What the commands share: running off the main thread, so that Ctrl+C is heard, and turning failures into exit codes.
/// </summary>
internal abstract class ToolCommand : Command
{
    private const int BrokenPipe = 32;

    protected ToolCommand(string name, string description)
        : base(name, description) =>
        SetAction((given, cancellation) => Task.Run(() => (int)Guarded(given, cancellation), CancellationToken.None));

    protected abstract void Run(ParseResult given, CancellationToken cancellation);

    protected static Argument<string> ModelArgument() => new("model") { Description = "A model's zip." };

    protected static Argument<string> TableArgument() =>
        new("table") { Description = "A text table (gzipped or not), .xlsx or Parquet file, or - for standard input." };

    /// <summary>
    /// Refuses, before any work is done, a path that cannot be written or that is one of the other files in use.
    /// </summary>
    protected static void CheckTarget(string? path, string flag, params string?[] others)
    {
        string? problem =
            path is null ? null
            : path is "" or ByteSource.StandardInput || Directory.Exists(path) ? "is not a file's name"
            : Path.EndsInDirectorySeparator(path) || !Directory.Exists(Path.GetDirectoryName(SymbolicLinks.Resolve(path)))
                ? "lies in a folder that does not exist"
            : File.Exists(path) && IsSpecial(path) ? "is a device or a pipe"
            : others.Any(other => !string.IsNullOrEmpty(other) && SymbolicLinks.Resolve(other) == SymbolicLinks.Resolve(path))
                ? "would overwrite another file that this command uses"
            : null;
        if (problem is not null)
        {
            throw new InputException($"{flag} '{path}' {problem}. Choose another path.");
        }
    }

    /// <summary>Replaces a file whole or not at all.</summary>
    protected static void Write(string path, Action<Stream> write, CancellationToken cancellation)
    {
        AtomicFile.Write(path, stream =>
        {
            write(stream);
            cancellation.ThrowIfCancellationRequested();
        });
        Terminal.Note($"Wrote {path}.");
    }

    /// <summary>Learns from a table, and names a row that the library refuses by its line and column.</summary>
    protected static T Learn<T>(TableFile table, IReadOnlyList<string> columns, Func<IProgress<TrainingProgress>?, T> learn)
    {
        try
        {
            return Terminal.Watch(table, learn);
        }
        catch (ArgumentException error) when (MixtureError.Of(error) is { Row: not null } fault)
        {
            throw table.Error(
                table.Reader!.Line,
                $"it {fault.Cause}. {Terms.Render(fault.Remedy, columns)}",
                fault.Column is int j ? columns[j] : null
            );
        }
        catch (ArgumentException error) when (MixtureError.Of(error) is { } fault)
        {
            throw new InputException(fault.Render(Terms.For(columns)));
        }
    }

    protected static void Print(ModelFile model)
    {
        using (TextWriter output = Terminal.OpenOutput())
        {
            Summary.Write(model, output);
        }

        Array.ForEach([.. ModelWarning.Of(model).Select(warning => warning.Message)], Terminal.Warn);
    }

    protected void AddAll(params IEnumerable<Option> options) => Array.ForEach([.. options], Add);

    // /dev/stdout leads to a regular file when the output is redirected, and that file must not be replaced either.
    private static bool IsSpecial(string path) =>
        UnixFile.IsDeviceOrPipe(path) || UnixFile.IsInDeviceFolder(Path.GetFullPath(path));

    private ExitCode Guarded(ParseResult given, CancellationToken cancellation)
    {
        try
        {
            using Interruption.Scope scope = Interruption.By(cancellation);
            Run(given, cancellation);
            return ExitCode.Success;
        }
        catch (Exception error)
        {
            // ML.NET wraps what is thrown beneath it.
            Exception cause = error is IOException or UnauthorizedAccessException ? error : error.GetBaseException();
            (ExitCode code, string? message) = cause switch
            {
                OperationCanceledException => (ExitCode.Interrupted, "Interrupted. No model was changed."),
                IOException { HResult: BrokenPipe } => (ExitCode.ClosedPipe, null),
                InputException input => (input.ExitCode, cause.Message),
                IOException or UnauthorizedAccessException => (ExitCode.Failure, cause.Message),
                InvalidDataException => (
                    ExitCode.Failure,
                    $"The compressed table is damaged or cut short. Fetch it again. ({cause.Message})"
                ),
                ArgumentException or InvalidOperationException => (
                    ExitCode.Failure,
                    MixtureError.Of(cause)?.Render(Terms.For([])) ?? cause.Message
                ),
                _ => (
                    ExitCode.Failure,
                    $"Something unforeseen went wrong. Please report it: {cause.ToString().ReplaceLineEndings(" ")}"
                ),
            };
            if (message is not null)
            {
                Terminal.Error(message);
            }

            return code;
        }
    }
}
