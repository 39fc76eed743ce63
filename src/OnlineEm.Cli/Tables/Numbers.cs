using System.Globalization;
using csFastFloat;

namespace OnlineEm.Cli.Tables;

/// <summary>
/// Reads numbers as people and spreadsheets write them: with either decimal mark, grouped digits, a currency or percent sign, or
/// brackets or a trailing sign for a minus.
/// </summary>
internal static class Numbers
{
    /// <summary>Room for any number in its plain form.</summary>
    public const int Longest = 400;

    /// <summary>Reads a number that has only a sign, digits, the mark and an exponent. Infinities and NaN are not numbers here.</summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        return !text.IsEmpty
            && FastDoubleParser.TryParseDouble(text, out int used, out value, NumberStyles.Float, mark, thousands_separator: '\0')
            && used == text.Length
            && double.IsFinite(value);
    }

    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value) =>
        TryParsePlain(text, mark, out value) || TryParsePlain(ToPlain(text, mark, stackalloc char[Longest]), '.', out value);

    /// <summary>The decimal mark that a cell proves, by being a number under that mark alone.</summary>
    public static char? MarkProvedBy(ReadOnlySpan<char> text) => (TryParse(text, '.', out _), TryParse(text, ',', out _)) switch
    {
        (true, false) => '.',
        (false, true) => ',',
        _ => null,
    };

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    /// <summary>Rewrites a number with a decimal point and no adornments, keeping every digit. Other text comes out as no number.</summary>
    public static ReadOnlySpan<char> ToPlain(ReadOnlySpan<char> text, char mark, Span<char> room)
    {
        if (text.Length > room.Length - 4)
        {
            return [];
        }

        int length = 0;
        bool bracketed = text is ['(', .., ')'], percent = text is [.., '%'];
        text = WithoutCurrency(bracketed ? text[1..^1] : percent ? text[..^1] : text);
        if (bracketed || text is ['-' or '\u2212', ..] or [.., '-'])
        {
            room[length++] = '-';
            text = WithoutCurrency(bracketed ? text : text is [.., '-'] ? text[..^1] : text[1..]);
        }

        // The first group has one to three digits, and the last three. Those between may have two, as in India.
        int digits = 0, groups = 1;
        for (; !text.IsEmpty && text[0] != mark && text[0] is not ('e' or 'E'); text = text[1..])
        {
            if (text[0] is '.' or ',' or '\'' or '\u2019' or ' ' or '\u00a0' or '\u202f' or '\u2009')
            {
                if (digits > 3 || digits < Math.Min(groups, 2) || (groups == 1 && room[length - digits] == '0'))
                {
                    return [];
                }

                (digits, groups) = (0, groups + 1);
                continue;
            }

            room[length++] = text[0];
            digits += text[0] == '+' ? 0 : 1;
        }

        if ((groups > 1 && digits != 3) || (mark == ',' && text.Contains('.')))
        {
            return [];
        }

        text.Replace(room[length..], mark, '.');
        length += text.Length;
        "e-2".CopyTo(room[length..]);
        return room[..(length + (percent ? 3 : 0))];
    }

    private static ReadOnlySpan<char> WithoutCurrency(ReadOnlySpan<char> text) =>
        (text is [char first, ..] && IsCurrency(first) ? text[1..] : text is [.., char last] && IsCurrency(last) ? text[..^1] : text).Trim();

    private static bool IsCurrency(char letter) => char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol;
}
