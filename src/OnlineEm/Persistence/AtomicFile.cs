namespace OnlineEm.Persistence;

/// <summary>Replaces a file atomically: after a crash or power loss the path holds the whole old or whole new file.</summary>
/// <remarks>
/// Symbolic links are followed and stay in place. The file keeps its Unix mode and, on Linux, its owner and group as far as the
/// process may set them. Of several writers at once, the last to finish wins.
/// </remarks>
internal static class AtomicFile
{
    /// <remarks>With <c>like</c>, the file takes the permissions of that one.</remarks>
    public static void Write(string path, Action<Stream> write, string? like = null)
    {
        string target = SymbolicLinks.Resolve(path);
        if (Path.EndsInDirectorySeparator(path) || Directory.Exists(target))
        {
            throw new IOException($"'{path}' names a folder. Name a file in it.");
        }

        if (UnixFile.IsDeviceOrPipe(target))
        {
            throw new IOException($"'{path}' is a device or a pipe, which a new file would destroy. Choose another path.");
        }

        string folder = Path.GetDirectoryName(target)!;
        TemporaryFiles.RemoveAbandoned(folder);
        FileStream stream = CreateTemporary(path, folder, UnixFile.ModeOf(like ?? target));
        try
        {
            using (stream)
            {
                UnixFile.CopyPermissions(like ?? target, stream.SafeFileHandle);
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            BusyFile.Replace(stream.Name, target);
        }
        catch
        {
            TemporaryFiles.TryDelete(stream.Name);
            throw;
        }

        UnixFile.FlushFolder(folder);
    }

    // The runtime's messages name only the temporary file, which the caller has never heard of.
    private static FileStream CreateTemporary(string path, string folder, UnixFileMode? mode)
    {
        try
        {
            return TemporaryFiles.Create(folder, mode);
        }
        catch (DirectoryNotFoundException error)
        {
            throw new DirectoryNotFoundException(
                $"'{path}' cannot be written: the folder '{folder}' does not exist. Create it first.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string message =
                $"'{path}' cannot be written: no file can be created in '{folder}'. Check that the folder is writable and has "
                + $"room. ({error.Message})";
            throw error is IOException ? new IOException(message, error) : new UnauthorizedAccessException(message, error);
        }
    }
}
