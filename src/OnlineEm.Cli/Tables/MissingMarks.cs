namespace OnlineEm.Cli.Tables;

/// <summary>
/// What stands for a missing value: the usual marks, in any case, and the user's own, which may be numbers such as -999.
/// </summary>
internal sealed class MissingMarks(string[] own)
{
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> _words = new HashSet<string>(
        ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "NULL", "?", .. own],
        StringComparer.OrdinalIgnoreCase
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    private readonly double[] _numbers =
    [
        .. own.Select(mark => Numbers.TryParse(mark, '.', out double value) ? value : double.NaN).Where(double.IsFinite),
    ];

    public bool Contains(ReadOnlySpan<char> text) => _words.Contains(text);

    public bool Contains(double value) => _numbers.Length > 0 && Array.IndexOf(_numbers, value) >= 0;
}
