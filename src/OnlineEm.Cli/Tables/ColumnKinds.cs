using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tables;

/// <summary>Tells what a column is for, from its name and its first cells.</summary>
/// <remarks>
/// Losing a measurement is worse than keeping an id, so numbers stay quantities unless both the name and the values say
/// otherwise. Only full dates are evidence enough by themselves.
/// </remarks>
internal static partial class ColumnKinds
{
    private const int MostClasses = 30;
    private const int FewestCounted = 5;

    /// <param name="name">The name in the header, or null if there is no header.</param>
    /// <param name="content">How the cells are written.</param>
    /// <param name="cells">The cells that hold such content, in order.</param>
    public static ColumnKind Of(string? name, CellContent content, string[] cells)
    {
        string words = name is null ? "?" : InWords(name);
        int distinct = cells.Distinct().Count();
        bool areWhole = Array.TrueForAll(cells, cell => Whole(cell) is not null);
        bool isLabel = LabelName().IsMatch(words) && distinct <= MostClasses && 2 * distinct <= cells.Length;
        return content switch
        {
            CellContent.Empty => ColumnKind.Empty,
            _ when isLabel && (areWhole || content != CellContent.Numbers) => ColumnKind.Labels,
            CellContent.Booleans => ColumnKind.Booleans,
            CellContent.Text when Dates.AreText(cells) => ColumnKind.Dates,
            _ when IsCode(words, cells) => ColumnKind.Codes,
            CellContent.Text => 2 * distinct <= cells.Length && !IdName().IsMatch(words) ? ColumnKind.Text : ColumnKind.RowIds,
            _ when areWhole && IdName().IsMatch(words) => ColumnKind.RowIds,
            _ when Dates.AreNumbers(words, cells) => ColumnKind.Dates,
            _ when areWhole && CounterName().IsMatch(words) && CountsUp(cells) =>
                distinct == cells.Length ? ColumnKind.RowIds : ColumnKind.Counters,

            // An index keeps its numbers when rows are filtered or shuffled. NO is nitric oxide.
            _ when areWhole && IndexName().IsMatch(words) && name != "NO" && distinct > 1 && distinct == cells.Length =>
                ColumnKind.RowIds,
            _ when areWhole && PandasIndexName().IsMatch(words) && Mostly(cells, (earlier, later) => later > earlier) =>
                ColumnKind.Counters,
            _ => ColumnKind.Numbers,
        };
    }

    /// <summary>Whether the cells rise by one from row to row, but for a few gaps or fresh starts.</summary>
    public static bool CountsUp(string[] cells) => Mostly(cells, (earlier, later) => later == earlier + 1);

    // Four steps in five, so that runs of five rows are enough.
    private static bool Mostly(string[] cells, Func<long, long, bool> holds)
    {
        long?[] numbers = Array.ConvertAll(cells, Whole);
        return cells.Length >= FewestCounted
            && 5 * numbers.Zip(numbers.Skip(1)).Count(pair => pair is (long earlier, long later) && holds(earlier, later))
                >= 4 * (cells.Length - 1);
    }

    // pandas writes 7 as 7.0 in a column with gaps.
    private static long? Whole(string cell) =>
        long.TryParse(cell.EndsWith(".0", StringComparison.Ordinal) ? cell.AsSpan(..^2) : cell, out long number) ? number : null;

    private static bool IsCode(string words, string[] cells) =>
        (PostcodeName().IsMatch(words) && Array.TrueForAll(cells, Postcode().IsMatch))
        || (CodeName().IsMatch(words) && Array.TrueForAll(cells, LongCode().IsMatch));

    /// <summary>"customerID" and "Customer_Id" both become "customer id".</summary>
    private static string InWords(string name) => WordBreak().Replace(name, " ").Trim().ToLowerInvariant();

    [GeneratedRegex(@"[^\p{L}\p{N}#%]+|(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex WordBreak();

    // The whole name, since "travel class" and "target weight" are features.
    [GeneratedRegex(
        @"^((true|known|actual|predicted|class|cluster|target) )?(labels?|class|target|cluster)$|^(ground truth|y true)$"
    )]
    private static partial Regex LabelName();

    [GeneratedRegex(@"(^|[^a-z])id$")]
    private static partial Regex IdName();

    [GeneratedRegex(@"^(|#|index|row|rownames|unnamed 0)$|(^|[^a-z])(no|nr)$")]
    private static partial Regex IndexName();

    [GeneratedRegex(@"^(|unnamed 0( \d+)?|level 0)$")]
    private static partial Regex PandasIndexName();

    [GeneratedRegex(
        @"^(|unnamed 0|row ?names|sample|obs|observation|record|case|subject|serial|seq|sequence|line|item|entry|trial|run)$"
            + @"|(^| )(no|nr|num|number|index|idx|row|counter)$|#$"
    )]
    private static partial Regex CounterName();

    [GeneratedRegex(@"(^| )(zip ?(code|5)?|post(al)? ?code|pin ?code|plz|postleitzahl|code postal|c[oó]digo postal|fips)$")]
    private static partial Regex PostcodeName();

    [GeneratedRegex(@"^(\d{3,9}(\.0)?|\d{2,5}[- ]\d{2,4}|(?=.*\d)(?=.*[A-Z])[A-Z\d -]{3,8})$")]
    private static partial Regex Postcode();

    [GeneratedRegex(
        @"(^| )((tele)?phone|fax|ssn|isbn|ean|upc|sku|barcode|imei)( number| no)?$"
            + @"|(^| )(account|card|customer|employee|invoice|member|mobile|order|policy|serial|ticket|id)"
            + @" (number|num|no|nr|code)$"
    )]
    private static partial Regex CodeName();

    [GeneratedRegex(@"^\+?\d{5,}(\.0)?$")]
    private static partial Regex LongCode();
}
