namespace OnlineEm.Persistence;

/// <summary>Finds the file that a path leads to.</summary>
internal static class SymbolicLinks
{
    // Linux's own limit.
    private const int MostLinks = 40;

    /// <summary>The full path behind any links, as <c>realpath</c> gives it, except that the file need not exist.</summary>
    /// <exception cref="IOException">The links form a loop.</exception>
    public static string Resolve(string path)
    {
        string full = Path.GetFullPath(path);
        if (OperatingSystem.IsWindows())
        {
            return new FileInfo(full) is { LinkTarget: not null } link
                ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName
                : full;
        }

        // On Unix, ResolveLinkTarget cancels ".." against the text before it, which is wrong if that text ends in a link.
        int links = 0;
        return Follow("/", full);

        // The folder holds no links, so its parent can be read from its text.
        string Follow(string folder, string route)
        {
            string reached = Path.IsPathRooted(route) ? "/" : folder;
            foreach (string name in route.Split('/', StringSplitOptions.RemoveEmptyEntries))
            {
                string next = Path.GetFullPath(name, reached);
                reached =
                    new FileInfo(next).LinkTarget is not { } target ? next
                    : ++links <= MostLinks ? Follow(reached, target)
                    : throw new IOException($"'{path}' leads into a loop of symbolic links. Point the link at a file.");
            }

            return reached;
        }
    }
}
