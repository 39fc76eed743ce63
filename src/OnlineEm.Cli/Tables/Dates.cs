using System.Globalization;
using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tables;

/// <summary>Recognises a column of dates or times.</summary>
internal static partial class Dates
{
    // One number of eight digits in 27 has a month and a day that exist, so five in a row are no accident.
    private const int FewestUnnamed = 5;

    private static readonly string[] FullForms = ["yyyyMMdd", "yyyyMMddHH", "yyyyMMddHHmm", "yyyyMMddHHmmss"];
    private static readonly string[] NamedForms = [.. FullForms, "yyyyMM", "yyMMdd", "ddMMyyyy", "MMddyyyy"];

    public static bool AreText(string[] cells) => 10 * cells.Count(Written().IsMatch) >= 9 * cells.Length;

    /// <param name="words">The column's name, as lower-case words.</param>
    /// <param name="cells">Its numbers.</param>
    public static bool AreNumbers(string words, string[] cells)
    {
        // A spreadsheet may have grouped the digits, as in 20,240,131.
        cells = Array.ConvertAll(cells, cell => Grouped().IsMatch(cell) ? string.Concat(cell.Where(char.IsAsciiDigit)) : cell);

        bool AllBetween(double least, double most) =>
            Array.TrueForAll(cells, cell => Numbers.TryParsePlain(cell, '.', out double value) && value >= least && value < most);

        // From 1995 to 2039, in seconds, milliseconds, microseconds or nanoseconds.
        bool AreUnixTimes() => Array.Exists([1, 1e3, 1e6, 1e9], unit => AllBetween(0.8e9 * unit, 2.2e9 * unit));

        // Excel counts days from 1900. These run from 1954 to 2064.
        bool AreSerials() => AllBetween(20_000, 60_000);

        return (Fit(cells, FullForms) && cells.Distinct().Count() >= FewestUnnamed)
            || (DateName().IsMatch(words) && (Fit(cells, NamedForms) || AreSerials() || AreUnixTimes()))
            || (PeriodName().IsMatch(words) && (Fit(cells, NamedForms) || AreUnixTimes()));
    }

    private static bool Fit(string[] cells, string[] forms) =>
        Array.Exists(forms, form => Array.TrueForAll(cells, cell => Fits(cell, form)));

    // A number loses the zero that a day or a month begins with.
    private static bool Fits(string cell, string form)
    {
        cell = cell.EndsWith(".0", StringComparison.Ordinal) ? cell[..^2] : cell;
        return DateTime.TryParseExact(
                form[0] != 'y' && cell.Length == form.Length - 1 ? "0" + cell : cell,
                form,
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime date
            ) && date.Year is >= 1900 and < 2100;
    }

    [GeneratedRegex(@"^\d{1,3}(\D\d{3}){2,}$")]
    private static partial Regex Grouped();

    // "Sales to date" is an amount.
    [GeneratedRegex(
        @"(^| )(?<!to )(date|datetime|timestamp|datum|fecha|dob)$|^date (of|key)\b|^(created|updated|modified)( at| on)?$"
    )]
    private static partial Regex DateName();

    [GeneratedRegex(@"^(day|month|period|year ?month|yyyymm(dd)?|dt|ts|(unix )?time|epoch)$")]
    private static partial Regex PeriodName();

    [GeneratedRegex(
        @"^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d\d){1,2}|(19|20)\d\d-(0\d|1[012])"
            + @"|(\d\d?[- ])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?[- ](\d\d?,? )?(\d\d){1,2})"
            + @"([T ,]+\d\d?[:.]\d\d.*)?$"
            + @"|^\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Written();
}
