using OnlineEm.Persistence;

namespace ScoringService;

/// <summary>
/// Holds the live model, and swaps it when the zip changes. A zip that cannot be served leaves the last good model in place.
/// </summary>
/// <remarks>It polls, since file watchers miss renames and do not work on many mounted volumes.</remarks>
internal sealed partial class ModelStore : BackgroundService
{
    private readonly Lock _gate = new();
    private readonly ServiceOptions _options;
    private readonly ILogger<ModelStore> _log;
    private volatile ServedModel _current;
    private Stamp? _seen;

    public ModelStore(ServiceOptions options, ILogger<ModelStore> log)
    {
        (_options, _log) = (options, log);
        _current = new ServedModel(Read(Path));
    }

    public ServedModel Current => _current;

    /// <summary>Why the zip on disk is not the one being served, or null if it is.</summary>
    public string? ReloadError { get; private set; }

    public string Path => _options.Model!;

    /// <summary>Loads the zip if it has changed.</summary>
    public void Reload()
    {
        lock (_gate)
        {
            try
            {
                // The stamp is taken before the bytes, so a write that is under way shows as another change.
                var stamp = Stamp.Of(Path);
                if (stamp == _seen)
                {
                    return;
                }

                (_seen, byte[] zip) = (stamp, Read(stamp.RealPath));
                if (ServedModel.VersionOf(zip) != _current.Version)
                {
                    _current = new ServedModel(zip);
                    LogLoaded(_current.Version);
                }

                ReloadError = null;
            }
            catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
            {
                // The path is for the log alone: callers see the reason through /health.
                string reason = error is InvalidDataException ? error.Message : "The model file cannot be read.";
                if (reason != ReloadError)
                {
                    LogKept(_current.Version, error.Message);
                }

                // A file that could not be read may come back unchanged, and must then be looked at again.
                (ReloadError, _seen) = (reason, error is InvalidDataException ? _seen : null);
            }
        }
    }

    /// <summary>Replaces the zip by a rename, so that no reader meets half of it, and serves the new model.</summary>
    public ServedModel Publish(byte[] zip)
    {
        var model = new ServedModel(zip);
        lock (_gate)
        {
            AtomicFile.Write(Path, file => file.Write(zip));
            return _current = model;
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(_options.ReloadMilliseconds));
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            Reload();
        }
    }

    // The sharing lets a writer overwrite or delete the file meanwhile.
    private static byte[] Read(string path)
    {
        using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var copy = new MemoryStream();
        stream.CopyTo(copy);
        return copy.ToArray();
    }

    [LoggerMessage(LogLevel.Information, "Serving model {Version}.")]
    private partial void LogLoaded(string version);

    [LoggerMessage(LogLevel.Warning, "Keeping model {Version}. {Reason}")]
    private partial void LogKept(string version, string reason);

    /// <summary>What changes when the zip does. It describes the file behind any links, whose own times tell nothing.</summary>
    private sealed record Stamp(string RealPath, DateTime Written, DateTime Created, long Length, (ulong, long, uint)? Revision)
    {
        public static Stamp Of(string path)
        {
            var file = new FileInfo(SymbolicLinks.Resolve(path));
            return new(file.FullName, file.LastWriteTimeUtc, file.CreationTimeUtc, file.Length, UnixFile.RevisionOf(path));
        }
    }
}
