using OnlineEm.AspNetCore.Scoring;
using OnlineEm.Persistence;

namespace OnlineEm.AspNetCore.Hosting;

/// <summary>The zip on disk, which an operator may replace at any moment, even while the service is replacing it.</summary>
/// <remarks>
/// No file system can compare and swap. So a new zip trades places with the old one, which is then examined, and put back if it
/// is not the one expected. The spare file's name holds both versions, so that this can be finished after a crash.
/// </remarks>
internal sealed class ModelFile(string path)
{
    private const string Suffix = ".swap";
    private const string AnyVersion = "????????????????";

    public string Location => path;

    /// <summary>For tests: runs just before the two files trade places.</summary>
    public Action? BeforeExchange { get; set; }

    /// <summary>What changes when the zip does. It describes the file behind any links, whose own times tell nothing.</summary>
    public object Stamp()
    {
        var file = new FileInfo(SymbolicLinks.Resolve(path));
        return (file.FullName, file.LastWriteTimeUtc, file.CreationTimeUtc, file.Length, UnixFile.RevisionOf(path));
    }

    public byte[] Read() => Read(path);

    /// <summary>Whether a replacement was made ready, but the service stopped before the exchange.</summary>
    public bool IsStaged(string expected, string next) =>
        SpareOf(SymbolicLinks.Resolve(path), expected, next) is var spare && File.Exists(spare) && VersionAt(spare) == next;

    /// <summary>Replaces the zip whole, unless it is no longer of the expected version.</summary>
    /// <remarks><c>whenStaged</c> runs once the new zip is on disk, and before it takes the old one's place.</remarks>
    public bool TryReplace(string expected, ServedModel next, Action whenStaged)
    {
        string target = SymbolicLinks.Resolve(path), spare = SpareOf(target, expected, next.Version);
        Settle();
        AtomicFile.Write(spare, file => file.Write(next.Zip), like: target);
        whenStaged();
        Array.ForEach([.. SparesOf(target).Except([spare])], File.Delete);
        if (VersionAt(target) != expected)
        {
            File.Delete(spare);
            return false;
        }

        BeforeExchange?.Invoke();
        Exchange(spare, target);
        UnixFile.FlushFolder(Path.GetDirectoryName(target)!);

        // The old file stays until the next check, in case a writer had opened it but not yet begun.
        bool isReplaced = VersionAt(spare) == expected;
        if (!isReplaced)
        {
            Settle();
        }

        return isReplaced;
    }

    /// <summary>Removes the old files that exchanges have left, after putting back any that is an operator's.</summary>
    public void Settle()
    {
        string target = SymbolicLinks.Resolve(path);
        foreach (string spare in SparesOf(target))
        {
            (string[] versions, string found) = (Path.GetExtension(spare[..^Suffix.Length])[1..].Split('-'), VersionAt(spare));
            if (found == versions[^1])
            {
                continue;
            }

            if (found != versions[0] && VersionAt(target) == versions[^1])
            {
                Exchange(spare, target);

                // The operator may have been quicker still, with a second zip.
                if (VersionAt(spare) != versions[^1])
                {
                    Exchange(spare, target);
                }
            }

            File.Delete(spare);
        }
    }

    private static string SpareOf(string target, string expected, string next) => $"{target}.{expected}-{next}{Suffix}";

    private static string[] SparesOf(string target) =>
        Directory.GetFiles(Path.GetDirectoryName(target)!, SpareOf(Path.GetFileName(target), AnyVersion, AnyVersion));

    private static string VersionAt(string file) => ServedModel.VersionOf(Read(file));

    // The sharing lets a writer overwrite or delete the file meanwhile.
    private static byte[] Read(string file)
    {
        using var stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        using var copy = new MemoryStream();
        stream.CopyTo(copy);
        return copy.ToArray();
    }

    private static void Exchange(string spare, string target)
    {
        if (!UnixFile.TryExchange(spare, target))
        {
            BusyFile.Replace(spare, target, backup: spare + ".old");
            File.Move(spare + ".old", spare);
        }
    }
}
