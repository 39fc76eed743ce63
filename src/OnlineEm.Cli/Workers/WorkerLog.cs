using Microsoft.Extensions.Logging;

namespace OnlineEm.Cli.Workers;

/// <summary>Shows what an operator needs of a silo's log: its jobs, refused peers, and whatever ends it.</summary>
internal sealed class WorkerLog : ILoggerProvider
{
    public ILogger CreateLogger(string categoryName) => new Logger(
        categoryName.StartsWith("OnlineEm.", StringComparison.Ordinal) ? LogLevel.Information
        : categoryName.StartsWith("Orleans.Connections.Security.", StringComparison.Ordinal) ? LogLevel.Warning
        : categoryName.EndsWith(".FatalErrorHandler", StringComparison.Ordinal) ? LogLevel.Error
        : LogLevel.Critical);

    public void Dispose() { }

    private sealed class Logger(LogLevel least) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= least;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (IsEnabled(logLevel))
            {
                Action<string> say = logLevel == LogLevel.Information ? Terminal.Note : Terminal.Warn;
                say($"{formatter(state, exception)} {exception?.GetBaseException().Message}".ReplaceLineEndings(" ").Trim());
            }
        }
    }
}
