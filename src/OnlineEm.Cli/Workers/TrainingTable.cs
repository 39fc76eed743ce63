using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>What a command learns from.</summary>
/// <param name="Head">A local table, or the first rows of the workers' files. Columns are chosen from it.</param>
/// <param name="Workers">The workers' files, or null if the table is local.</param>
internal sealed record TrainingTable(TableFile Head, WorkerTables? Workers = null) : IDisposable
{
    public void Dispose()
    {
        Head.Dispose();
        Workers?.Dispose();
    }
}
