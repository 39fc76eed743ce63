using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using Microsoft.ML;
using OnlineEm.Cli.Tables;
using OnlineEm.Persistence;

namespace OnlineEm.Cli.Workers;

/// <summary>
/// A worker's only way to files. A caller's text is compared with the folder's listing, and is never itself made into a path.
/// </summary>
internal sealed class DataFolder
{
    private readonly string _path;
    private readonly Func<string, bool> _isOwn;
    private volatile Dictionary<string, string> _namesById = [];

    /// <param name="isOwn">Chooses this worker's files by name, where several workers share a folder.</param>
    public DataFolder(string path, Func<string, bool>? isOwn = null)
    {
        _path = Directory.Exists(path)
            ? SymbolicLinks.Resolve(path)
            : throw new InputException($"There is no folder '{path}'. Name the folder that holds the tables.");
        _isOwn = isOwn ?? (_ => true);
        List();
    }

    public int Count => _namesById.Count;

    /// <summary>What was passed over or assumed in the latest whole reading of each file.</summary>
    public ConcurrentDictionary<string, string[]> Notes { get; } = [];

    /// <summary>An id cannot hold every name. So it is the name's plain part, for the log, and a hash of the whole.</summary>
    public static string ShardIdOf(string name) =>
        string.Concat(name.Take(40).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'))
        + $"-{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(name)):x16}";

    /// <summary>Looks at the folder afresh. Subfolders, hidden files, zips and Excel's lock files are not offered.</summary>
    public string[] List()
    {
        string[] names =
        [
            .. new DirectoryInfo(_path).EnumerateFiles()
                .Select(file => file.Name)
                .Where(name => name is not (['.', ..] or ['~', '$', ..]) && _isOwn(name))
                .Where(name => !name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase))
                .Order(StringComparer.Ordinal),
        ];
        _namesById = names.ToDictionary(ShardIdOf);
        return names;
    }

    public IDataView? OpenShard(string shardId, string layout) =>
        _namesById.TryGetValue(shardId, out string? name) ? new FileView(this, name, Layout.Parse(layout)) : null;

    public TableFile OpenTable(string name, TableFormat format)
    {
        var bytes = new ByteSource(name, Open(name));
        try
        {
            return new TableFile(bytes, format);
        }
        catch
        {
            bytes.Dispose();
            throw;
        }
    }

    public string RevisionOf(string name)
    {
        var file = new FileInfo(Find(name));
        return $"{file.Length} {file.LastWriteTimeUtc.Ticks}";
    }

    public string Hash(string name)
    {
        using Stream file = Open(name);
        var hash = new XxHash128();
        hash.Append(file);
        return Convert.ToHexString(hash.GetCurrentHash());
    }

    private bool IsInside(string path) =>
        path.StartsWith(_path.TrimEnd(Path.DirectorySeparatorChar) + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    private Stream Open(string name) => ByteSource.OpenFile(Find(name));

    // A link may be pointed elsewhere at any time, so it is followed at every opening.
    private string Find(string name)
    {
        string? target = _namesById.TryGetValue(ShardIdOf(name), out string? listed)
            ? SymbolicLinks.Resolve(Path.Join(_path, listed))
            : null;
        string? problem =
            target is null ? "is not in the worker's folder"
            : !IsInside(target) ? "is a link that leads out of the worker's folder"
            : !File.Exists(target) ? "is no longer in the worker's folder"
            : UnixFile.IsDeviceOrPipe(target) ? "is a device or a pipe"
            : null;
        return problem is null
            ? target!
            : throw new InputException($"{name} {problem}. Put the table itself there, or name only the other files.");
    }
}
