namespace OnlineEm.Cli;

/// <summary>A fault in the user's files or flags. The message gives the cause and the remedy.</summary>
internal sealed class InputException(string message, ExitCode exitCode = ExitCode.Failure) : Exception(message)
{
    public ExitCode ExitCode => exitCode;

    /// <summary>A command line that is wrong whatever the files hold.</summary>
    public static InputException Usage(string message) => new(message, ExitCode.Usage);
}
