namespace OnlineEm.Persistence;

/// <summary>The files that <see cref="AtomicFile"/> fills before it renames them. Each writer has its own.</summary>
internal static class TemporaryFiles
{
    private const string Prefix = ".onlineem-";
    private const string Suffix = ".tmp";

    // A writer's lock protects its file. The age covers the moments without the lock, and file systems that have no locks.
    private static readonly TimeSpan AbandonedAfter = TimeSpan.FromHours(1);

    /// <summary>Creates and locks a new file, whose Unix mode allows no more than <paramref name="mode"/>.</summary>
    public static FileStream Create(string folder, UnixFileMode? mode)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, Share = FileShare.None };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = mode;
        }

        return new FileStream(Path.Join(folder, $"{Prefix}{Guid.NewGuid():N}{Suffix}"), options);
    }

    /// <summary>Removes what writers that crashed have left in a folder.</summary>
    public static void RemoveAbandoned(string folder) =>
        IfPossible(() =>
        {
            foreach (string path in Directory.GetFiles(folder, $"{Prefix}*{Suffix}"))
            {
                if (Guid.TryParseExact(Path.GetFileName(path)[Prefix.Length..^Suffix.Length], "N", out _)
                    && DateTime.UtcNow - File.GetLastWriteTimeUtc(path) > AbandonedAfter)
                {
                    IfPossible(() =>
                    {
                        // Opening fails while a writer holds the lock.
                        File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose();
                        File.Delete(path);
                    });
                }
            }
        });

    public static void TryDelete(string path) => IfPossible(() => File.Delete(path));

    // A failure to clean up must neither fail a write nor hide why one failed.
    private static void IfPossible(Action cleanUp)
    {
        try
        {
            cleanUp();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException) { }
    }
}
