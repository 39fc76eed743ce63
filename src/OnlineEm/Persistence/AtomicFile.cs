using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace OnlineEm.Persistence;

/// <summary>
/// Replaces a file so that, whenever the process or the machine stops, the path holds the whole old file or the whole new one.
/// </summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
        // One fixed name, so that a crash leaves at most one stray file, which the next write takes over.
        string full = Path.GetFullPath(path),
            temporary = full + ".tmp";
        var stream = new FileStream(temporary, FileMode.Create, FileAccess.Write, FileShare.None);
        try
        {
            using (stream)
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, full, overwrite: true);
        }
        catch
        {
            File.Delete(temporary);
            throw;
        }

        // On Unix a rename is durable only once its folder is flushed, and .NET will not open a folder.
        if (
            !OperatingSystem.IsWindows()
            && Open(Encoding.UTF8.GetBytes(Path.GetDirectoryName(full) + "\0"), flags: 0) is >= 0 and int descriptor
        )
        {
            using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(folder);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);
}
