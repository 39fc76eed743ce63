using Microsoft.Extensions.Logging;
using Microsoft.ML;
using OnlineEm.AspNetCore.Scoring;

namespace OnlineEm.AspNetCore.Hosting;

/// <summary>
/// Holds the live model, and swaps it when the zip changes. A zip that cannot be served leaves the last good model in place.
/// </summary>
internal sealed partial class ModelStore
{
    private readonly Lock _gate = new();
    private readonly MixtureModelOptions _options;
    private readonly MLContext? _context;
    private readonly ILogger _log;
    private volatile LiveModel _live;
    private object? _seen;

    // Only the service that learns makes spare files, so only it may remove them.
    private bool _mayHaveSpare;

    public ModelStore(MixtureModelOptions options, MLContext? context, ILogger log)
    {
        (_options, _context, _log, File) = (options, context, log, new ModelFile(Path.GetFullPath(options.Model!)));
        if (options.Learns)
        {
            File.Settle();
        }

        try
        {
            _live = Open(File.Read());
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"'{options.Model}': {error.Message}");
        }
    }

    public ModelFile File { get; }

    public LiveModel Live => _live;

    public ServedModel Current => _live.Model;

    /// <summary>Why the zip on disk is not the one being served, or null if it is.</summary>
    public string? ReloadError { get; private set; }

    /// <summary>Loads the zip if it has changed.</summary>
    public void Reload()
    {
        lock (_gate)
        {
            try
            {
                if (_mayHaveSpare)
                {
                    File.Settle();
                    _mayHaveSpare = false;
                }

                // The stamp is taken before the bytes, so a write that is under way shows as another change.
                object stamp = File.Stamp();
                if (!stamp.Equals(_seen))
                {
                    (_seen, byte[] zip) = (stamp, File.Read());
                    (_live, ReloadError) = (ServedModel.VersionOf(zip) == Current.Version ? _live : Open(zip), null);
                }
            }
            catch (Exception error) when (error is InvalidDataException or IOException or UnauthorizedAccessException)
            {
                // The path is for the log alone: callers see the reason through the health check.
                string reason = error is InvalidDataException ? error.Message : "The model file cannot be read.";
                if (reason != ReloadError)
                {
                    LogKept(_log, Current.Version, error.Message);
                }

                // A file that could not be read may come back unchanged, and must then be looked at again.
                (ReloadError, _seen) = (reason, error is InvalidDataException ? _seen : null);
            }
        }
    }

    /// <summary>Saves and serves a model's successor.</summary>
    /// <returns>The successor, or null if the zip on disk is no longer that model. The zip is then left as it is.</returns>
    public ServedModel? Publish(ServedModel earlier, byte[] zip, Action whenStaged)
    {
        ServedModel next = Load(zip);
        lock (_gate)
        {
            _mayHaveSpare = true;
            return Current.Version == earlier.Version && File.TryReplace(earlier.Version, next, whenStaged)
                ? (_live = _live with { Model = next }).Model
                : null;
        }
    }

    [LoggerMessage(LogLevel.Information, "Serving model {Version}.")]
    private static partial void LogLoaded(ILogger log, string version);

    [LoggerMessage(LogLevel.Warning, "Keeping model {Version}. {Reason}")]
    private static partial void LogKept(ILogger log, string version, string reason);

    private ServedModel Load(byte[] zip) => new(zip, _context ?? new MLContext(), _options.IgnoreUnknownColumns);

    private LiveModel Open(byte[] zip)
    {
        ServedModel model = Load(zip);
        LogLoaded(_log, model.Version);
        return new(model, new RecentRows(model.Training.ClusterShares.Length, _options.DriftRows));
    }
}
