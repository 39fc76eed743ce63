using System.Globalization;
using System.Runtime.CompilerServices;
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

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

    /// <summary>
    /// Reads a number that has only a sign, digits, the mark and an exponent. Infinities and NaN are not numbers here.
    /// </summary>
    public static bool TryParsePlain(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = 0;
        return !text.IsEmpty
            && FastDoubleParser.TryParseDouble(text, out int used, out value, NumberStyles.Float, mark, thousands_separator: '\0')
            && used == text.Length
            && double.IsFinite(value);
    }

    /// <summary>
    /// Reads the commonest cell, a plain number of up to 15 characters with no exponent. Anything else gives NaN.
    /// </summary>
    /// <remarks>
    /// The digits and their power of ten are both exact doubles, so one division rounds correctly (Clinger, 1990). The general
    /// parser would take half of a whole pass over such cells.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ParseShort(ReadOnlySpan<char> text, char mark)
    {
        if (text.Length > 15)
        {
            return double.NaN;
        }

        int first = text is ['-', ..] ? 1 : 0,
            point = -1;
        long digits = 0;
        for (int i = first; (uint)i < (uint)text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
            {
                digits = (10 * digits) + digit;
            }
            else if (text[i] == mark && point < 0)
            {
                point = i;
            }
            else
            {
                return double.NaN;
            }
        }

        return text.Length - first <= (point < 0 ? 0 : 1)
            ? double.NaN
            : (first == 1 ? -digits : digits) / PowersOfTen[point < 0 ? 0 : text.Length - 1 - point];
    }

    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value) =>
        TryParsePlain(text, mark, out value) || TryParsePlain(ToPlain(text, mark, stackalloc char[Longest]), '.', out value);

    /// <summary>The decimal mark that a cell proves, by being a number under that mark alone.</summary>
    public static char? MarkProvedBy(ReadOnlySpan<char> text) =>
        (TryParse(text, '.', out _), TryParse(text, ',', out _)) switch
        {
            (true, false) => '.',
            (false, true) => ',',
            _ => null,
        };

    public static bool IsNumber(ReadOnlySpan<char> text) => TryParse(text, '.', out _) || TryParse(text, ',', out _);

    /// <summary>
    /// Rewrites a number with a decimal point and no adornments, keeping every digit. Other text comes out as no number.
    /// </summary>
    public static ReadOnlySpan<char> ToPlain(ReadOnlySpan<char> text, char mark, Span<char> room)
    {
        if (text.Length > room.Length - 4)
        {
            return [];
        }

        int length = 0;
        bool bracketed = text is ['(', .., ')'],
            percent = text is [.., '%'];
        text = WithoutCurrency(
            bracketed ? text[1..^1]
            : percent ? text[..^1]
            : text
        );

        // A whole price is written 12,- in German.
        text = text is [_, .., char before, '-'] && before == mark ? text[..^2] : text;
        if (bracketed || text is ['-' or '\u2212', ..] or [.., '-'])
        {
            room[length++] = '-';
            text = WithoutCurrency(
                bracketed ? text
                : text is [.., '-'] ? text[..^1]
                : text[1..]
            );
        }

        // The first group has one to three digits, and the last three. Those between may have two, as in India.
        int digits = 0,
            groups = 1;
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
        (
            text is [char first, ..] && IsCurrency(first) ? text[1..]
            : text is [.., char last] && IsCurrency(last) ? text[..^1]
            : text
        ).Trim();

    private static bool IsCurrency(char letter) => char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol;
}
