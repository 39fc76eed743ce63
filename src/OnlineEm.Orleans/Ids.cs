using System.Text.RegularExpressions;

namespace OnlineEm.Orleans;

/// <summary>The ids of jobs and shards. None can be a path, even for a host that makes a file's name of it.</summary>
internal static partial class Ids
{
    public static bool IsValid(string? id) => id is not null && Pattern().IsMatch(id);

    public static string Check(string? id, string parameter) =>
        IsValid(id)
            ? id!
            : throw new ArgumentException(
                $"'{id}' is not a valid id. Use up to 128 letters, digits, dots, hyphens and underscores, and do not begin with a dot.",
                parameter
            );

    [GeneratedRegex(@"\A[A-Za-z0-9_-][A-Za-z0-9._-]{0,127}\z")]
    private static partial Regex Pattern();
}
