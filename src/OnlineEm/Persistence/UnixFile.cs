using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace OnlineEm.Persistence;

/// <summary>The Unix side of replacing a file, most of which .NET has no API for. On Windows it does nothing.</summary>
internal static class UnixFile
{
    // AT_FDCWD and STATX_BASIC_STATS, from statx(2).
    private const int CurrentFolder = -100;
    private const uint BasicFields = 0x7ff;

    // S_IFMT, S_IFREG and S_IFDIR, from inode(7).
    private const int TypeBits = 0xf000;
    private const int RegularFile = 0x8000;
    private const int Folder = 0x4000;

    // RENAME_EXCHANGE, from renameat2(2).
    private const uint Exchange = 2;

    private const uint Unchanged = uint.MaxValue;

    /// <summary>The file's mode, or null if there is no file.</summary>
    public static UnixFileMode? ModeOf(string path) =>
        !OperatingSystem.IsWindows() && File.Exists(path) ? File.GetUnixFileMode(path) : null;

    /// <summary>Whether the path is a device, a pipe or a socket. Without <c>statx</c>, only those in /dev are known.</summary>
    public static bool IsDeviceOrPipe(string path) =>
        StatusOf(path) is { } status
            ? (status.Mode & TypeBits) is not (RegularFile or Folder)
            : IsInDeviceFolder(path) && File.Exists(path);

    public static bool IsInDeviceFolder(string fullPath) =>
        fullPath.StartsWith("/dev/", StringComparison.Ordinal) && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal);

    /// <summary>The inode and its change time, which differ even for a new file with the old one's time and length.</summary>
    public static (ulong Inode, long Seconds, uint Nanoseconds)? RevisionOf(string path) =>
        StatusOf(path) is { } status ? (status.Inode, status.ChangeSeconds, status.ChangeNanoseconds) : null;

    /// <summary>Gives a new file the owner, group and mode of an old one, if there is one, as far as is permitted.</summary>
    public static void CopyPermissions(string from, SafeFileHandle to)
    {
        if (OperatingSystem.IsWindows() || ModeOf(from) is not { } mode)
        {
            return;
        }

        // Only root may set the owner, but any member may set the group.
        int descriptor = (int)to.DangerousGetHandle();
        if (StatusOf(from) is { } status && ChangeOwner(descriptor, status.Owner, status.Group) != 0)
        {
            _ = ChangeOwner(descriptor, Unchanged, status.Group);
        }

        try
        {
            File.SetUnixFileMode(to, mode);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // FAT and many SMB mounts have one mode for all files, and refuse to change it.
        }
    }

    /// <summary>Makes a rename durable. .NET will not open a folder.</summary>
    public static void FlushFolder(string path)
    {
        if (!OperatingSystem.IsWindows() && Open(ToCString(path), flags: 0) is >= 0 and int descriptor)
        {
            using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(folder);
        }
    }

    /// <summary>Swaps two files' names in one step, where Linux and the file system can.</summary>
    public static bool TryExchange(string first, string second)
    {
        try
        {
            return OperatingSystem.IsLinux()
                && Rename(CurrentFolder, ToCString(first), CurrentFolder, ToCString(second), Exchange) == 0;
        }
        catch (EntryPointNotFoundException)
        {
            return false;
        }
    }

    private static Status? StatusOf(string path)
    {
        try
        {
            return OperatingSystem.IsLinux() && GetStatus(CurrentFolder, ToCString(path), 0, BasicFields, out Status status) == 0
                ? status
                : null;
        }
        catch (EntryPointNotFoundException)
        {
            // The C library is older than glibc 2.28 or musl 1.2.5.
            return null;
        }
    }

    private static byte[] ToCString(string path) => Encoding.UTF8.GetBytes(path + "\0");

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "fchown")]
    private static extern int ChangeOwner(int descriptor, uint owner, uint group);

    [DllImport("libc", EntryPoint = "renameat2")]
    private static extern int Rename(int fromFolder, byte[] from, int toFolder, byte[] to, uint flags);

    [DllImport("libc", EntryPoint = "statx")]
    private static extern int GetStatus(int folder, byte[] path, int flags, uint fields, out Status status);

    /// <summary>Linux's <c>struct statx</c>, which unlike <c>struct stat</c> has one layout on all processors.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private readonly struct Status
    {
        [FieldOffset(20)] public readonly uint Owner;
        [FieldOffset(24)] public readonly uint Group;
        [FieldOffset(28)] public readonly ushort Mode;
        [FieldOffset(32)] public readonly ulong Inode;
        [FieldOffset(96)] public readonly long ChangeSeconds;
        [FieldOffset(104)] public readonly uint ChangeNanoseconds;
    }
}
