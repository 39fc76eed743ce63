using OnlineEm.Persistence;

namespace OnlineEm.Orleans.Coordination;

/// <summary>
/// What a job saves: a snapshot of its algorithm after the latest pass, if the algorithm gives one, and a journal of the steps
/// since. Neither grows with the number of steps.
/// </summary>
/// <remarks>Snapshots take turns in two pages, so that a crash in writing one leaves the one before.</remarks>
internal sealed class Checkpoint(PageStore journalPages, PageStore snapshotPages)
{
    private int _nextPage;

    public Journal Journal { get; } = new(journalPages);

    /// <summary>The latest snapshot of the run with this key that has at most so many passes, or null.</summary>
    public Snapshot? Load(ulong key, int mostPasses)
    {
        Snapshot? latest = null;
        for (int page = 0; page < 2; page++)
        {
            if (snapshotPages.ReadAsync(page).GetAwaiter().GetResult() is { } bytes
                && Envelope.Read(new MemoryStream(bytes), Snapshot.Read) is var found
                && found.Key == key
                && found.Trace.Length <= mostPasses
                && found.Trace.Length > (latest?.Trace.Length ?? 0))
            {
                (latest, _nextPage) = (found, 1 - page);
            }
        }

        return latest;
    }

    public void Save(Snapshot snapshot)
    {
        snapshotPages.WriteAsync(_nextPage, Envelope.ToBytes(snapshot.Write)).GetAwaiter().GetResult();
        _nextPage = 1 - _nextPage;
        Journal.Restart();
    }

    public async Task ClearAsync()
    {
        await journalPages.ClearAsync();
        await snapshotPages.ClearAsync();
    }
}
