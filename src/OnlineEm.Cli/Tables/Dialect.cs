namespace OnlineEm.Cli.Tables;

/// <summary>How a line divides into fields.</summary>
/// <param name="Separator">A space stands for any run of spaces.</param>
/// <param name="HasQuotes">Whether double quotes enclose fields. If not, they are ordinary characters.</param>
internal readonly record struct Dialect(char Separator, bool HasQuotes)
{
    /// <summary>The separators that are looked for. Of two that serve equally well, the earlier is the likelier.</summary>
    public static readonly (string Name, char Character)[] Separators =
    [
        ("tab", '\t'),
        ("semicolon", ';'),
        ("pipe", '|'),
        ("comma", ','),
        ("space", ' '),
    ];

    public static bool CanSeparate(char letter) =>
        letter is '\t' or (>= ' ' and <= '~' and not ('"' or '#' or '.' or '-' or '+')) && !char.IsAsciiLetterOrDigit(letter);

    public string SeparatorName
    {
        get
        {
            char separator = Separator;
            return Array.Find(Separators, known => known.Character == separator).Name ?? $"'{separator}'";
        }
    }
}
