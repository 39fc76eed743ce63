namespace OnlineEm.Cli.Tables;

/// <summary>One of a file's first rows, from which its layout is found.</summary>
internal sealed record HeadRow(long Line, string[] Fields)
{
    /// <summary>The number of fields up to the last that holds something.</summary>
    public int Filled { get; } = Array.FindLastIndex(Fields, field => field.Length > 0) + 1;

    /// <summary>Whether each field is a number, under either decimal mark.</summary>
    public bool[] IsNumber { get; } = Array.ConvertAll(Fields, field => Numbers.IsNumber(field));

    /// <summary>Whether an empty first field was added to make a header fit.</summary>
    public bool IsPadded { get; init; }

    /// <summary>The digits that lie in numbers.</summary>
    public int Digits => Fields.Where((_, j) => IsNumber[j]).Sum(number => number.Count(char.IsAsciiDigit));

    /// <summary>The length of the sign that a comment usually begins with, if the text begins with one.</summary>
    public static int CommentSign(ReadOnlySpan<char> text) =>
        text switch
        {
            // Excel's errors, such as #DIV/0! and #NAME?, are cells.
            ['#', >= 'A' and <= 'Z', .., '!' or '?'] when !text.Contains(' ') => 0,
            ['#' or '%', ..] when !text.Equals("#N/A", StringComparison.OrdinalIgnoreCase) => 1,
            ['/', '/', ..] => 2,
            ['`', '`', '`', ..] => 3,
            _ => 0,
        };
}
