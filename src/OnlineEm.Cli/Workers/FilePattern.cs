using System.IO.Enumeration;

namespace OnlineEm.Cli.Workers;

/// <summary>The files that a job takes: a list of names, in which * and ? stand for any characters and for one.</summary>
internal sealed class FilePattern(string text)
{
    private readonly string[] _items = text.Split(',', StringSplitOptions.TrimEntries);

    // A name may itself hold a comma, so the whole text is tried too.
    public bool Matches(string name) => Matches(text, name) || Array.Exists(_items, item => Matches(item, name));

    /// <summary>An item of the list that none of the names matches, or null.</summary>
    public string? FindUnmatched(string[] names) =>
        Array.Exists(names, name => Matches(text, name))
            ? null
            : Array.Find(_items, item => !Array.Exists(names, name => Matches(item, name)));

    private static bool Matches(string item, string name) =>
        item == name || FileSystemName.MatchesSimpleExpression(item, name, ignoreCase: false);
}
