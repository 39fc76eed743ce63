using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace OnlineEm.Cli;

/// <summary>Puts counts, figures and users' own text into words for people.</summary>
internal static partial class Words
{
    private const int LongestName = 60;
    private const int MostListed = 12;

    private static readonly string[] Surnames = ["Bernoulli", "Boltzmann", "Gauss", "Poisson", "Student"];

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>Gives a capital to a term that begins with a person's name. Any other term stays as it is.</summary>
    public static string CapitaliseEponym(string term) =>
        Array.Exists(Surnames, name => term.StartsWith(name, StringComparison.OrdinalIgnoreCase))
            ? char.ToUpperInvariant(term[0]) + term[1..]
            : term;

    public static string InKebabCase(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string Quote(ReadOnlySpan<char> text) => $"'{Name(text.ToString())}'";

    /// <summary>A user's text, made harmless and cut to a readable length.</summary>
    public static string Name(string text) => Printable(Cut(text, LongestName));

    /// <summary>A column with one of its levels. Each is cut by itself, so that a long name leaves room for the level.</summary>
    public static string Level(string column, string level)
    {
        const string Sign = " = ";
        int room = LongestName - Sign.Length;
        column = Cut(column, Math.Max(room / 2, room - level.Length));
        return column + Sign + Cut(level, room - column.Length);
    }

    public static string List(IEnumerable<string> names)
    {
        string[] all = [.. names];
        return string.Join(", ", all.Take(MostListed).Select(Name))
            + (all.Length > MostListed ? $" and {all.Length - MostListed:N0} more" : "");
    }

    /// <summary>Spells out the characters that would steer a terminal, reorder the text around them, or break a page.</summary>
    public static string Printable(string text) => Unprintable().Replace(text, found => $"\\u{(int)found.Value[0]:x4}");

    /// <summary>A value to a few digits, or to a tenth of its spread if that is finer.</summary>
    public static string Figure(double value, double spread = 0, int digits = 4, bool isGrouped = true)
    {
        if (!double.IsFinite(value) || value == 0)
        {
            return double.IsNaN(value) ? ""
                : value == 0 ? "0"
                : $"{value}";
        }

        int magnitude = (int)Math.Floor(Math.Log10(Math.Abs(value)));
        digits = Math.Clamp(
            spread > 1e-9 * Math.Abs(value) ? magnitude - (int)Math.Floor(Math.Log10(spread)) + 2 : 0,
            digits,
            12
        );
        return value.ToString(
            magnitude is < -4 or > 11
                ? "0.###e0"
                : (isGrouped ? "#,0." : "0.") + new string('#', Math.Max(0, digits - 1 - magnitude)),
            null
        );
    }

    public static string Moments(double mean, double deviation) => $"{Figure(mean, deviation)} ± {Figure(deviation, digits: 3)}";

    /// <summary>
    /// A share in whole percent, or nothing for NaN. A small one keeps a decimal, so that it does not read as none.
    /// </summary>
    public static string Percent(double share) =>
        double.IsNaN(share) ? ""
        : share is >= 0.0005 and < 0.01 or > 0.99 and < 0.9995 ? $"{100 * share:F1}%"
        : $"{100 * share:F0}%";

    /// <summary>Reads "3" or "2-8", in which both ends are at least 1.</summary>
    public static (int First, int Last)? ParseRange(string text) =>
        Array.ConvertAll(text.Split('-'), end => int.TryParse(end, NumberStyles.None, null, out int number) ? number : 0) switch
        {
            [> 0 and int only] => (only, only),
            [> 0 and int first, int last] when last >= first => (first, last),
            _ => null,
        };

    private static string Cut(string text, int length) => text.Length > length ? text[..(length - 1)] + "…" : text;

    [GeneratedRegex(
        @"[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufffe\uffff]|[\ud800-\udbff](?![\udc00-\udfff])|(?<![\ud800-\udbff])[\udc00-\udfff]"
    )]
    private static partial Regex Unprintable();
}
