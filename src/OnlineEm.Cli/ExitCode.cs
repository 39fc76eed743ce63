namespace OnlineEm.Cli;

internal enum ExitCode
{
    Success = 0,
    Failure = 1,
    Usage = 2,
    Interrupted = 130,
    ClosedPipe = 141,
}
