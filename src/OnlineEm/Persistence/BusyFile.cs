namespace OnlineEm.Persistence;

/// <summary>Renames over a file. Windows refuses that while a reader or a virus scanner has either file open.</summary>
internal static class BusyFile
{
    private const int SharingViolation = unchecked((int)0x80070020);
    private const int LockViolation = unchecked((int)0x80070021);

    // The pauses double from 10 ms, and so add up to about 5 s.
    private const int FirstPauseMilliseconds = 10;
    private const int MostRetries = 9;

    public static void Replace(string source, string target) => Run(target, () => File.Move(source, target, overwrite: true));

    /// <summary>The same, but the old file is kept under a third name.</summary>
    public static void Replace(string source, string target, string backup) =>
        Run(target, () => File.Replace(source, target, backup));

    /// <summary>Tries a rename, with exponential backoff, for as long as it fails in the ways that an open file causes.</summary>
    public static void Retry(string target, Action rename, Action<TimeSpan> wait)
    {
        for (int retries = 0; ; retries++)
        {
            try
            {
                rename();
                return;
            }
            catch (Exception error)
                when (error is UnauthorizedAccessException or IOException { HResult: SharingViolation or LockViolation })
            {
                if (retries == MostRetries)
                {
                    string message =
                        $"'{target}' cannot be replaced: another program has it open, or it is read-only. It is unchanged. "
                        + "Close it or make it writable, and try again.";
                    throw error is IOException
                        ? new IOException(message, error)
                        : new UnauthorizedAccessException(message, error);
                }

                wait(TimeSpan.FromMilliseconds(FirstPauseMilliseconds << retries));
            }
        }
    }

    private static void Run(string target, Action rename)
    {
        if (OperatingSystem.IsWindows())
        {
            Retry(target, rename, Thread.Sleep);
        }
        else
        {
            rename();
        }
    }
}
