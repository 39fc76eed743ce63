using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tables;

/// <summary>Writes plain CSV, with commas and decimal points, in which no text can act as a spreadsheet formula.</summary>
/// <param name="output">Where to write.</param>
/// <param name="isTerminal">Whether control characters must be made harmless too.</param>
internal sealed partial class CsvWriter(TextWriter output, bool isTerminal)
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");
    private static readonly SearchValues<char> BeginFormulas = SearchValues.Create("=+-@\t\r\uff1d\uff0b\uff0d\uff20");

    private bool _begun;

    public void Write(ReadOnlySpan<char> text)
    {
        Separate();
        text = isTerminal ? Words.Printable(text.ToString()) : text;
        string guard =
            text is [char first, ..] && BeginFormulas.Contains(first) && !Numbers.TryParsePlain(text, '.', out _) ? "'" : "";
        if (text.ContainsAny(NeedQuotes))
        {
            output.Write(
                $"\"{guard}{InnerFormula().Replace(text.ToString(), "'").Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            );
            return;
        }

        output.Write(guard);
        output.Write(text);
    }

    /// <summary>Writes the shortest digits that read back as the same value, or nothing for NaN.</summary>
    public void WriteNumber<T>(T value)
        where T : System.Numerics.INumberBase<T>
    {
        Separate();
        Span<char> digits = stackalloc char[32];
        if (!T.IsNaN(value) && value.TryFormat(digits, out int length, default, null))
        {
            output.Write(digits[..length]);
        }
    }

    /// <summary>Writes a cell of the input. A number is made plain, so that the output has one convention.</summary>
    public void Echo(ReadOnlySpan<char> text, TableColumn column)
    {
        ReadOnlySpan<char> plain =
            column.Content != CellContent.Text
            && (column.DecimalMark ?? (text.ContainsAny('.', ',') ? Numbers.MarkProvedBy(text) : '.')) is char mark
                ? Numbers.ToPlain(text, mark, stackalloc char[Numbers.Longest])
                : [];

        // A percentage comes with an exponent, and 0.01 is easier on the eye than 1e-2.
        plain = text is [.., '%'] && decimal.TryParse(plain, NumberStyles.Float, null, out decimal share) ? $"{share}" : plain;
        Write(Numbers.TryParsePlain(plain, '.', out _) ? plain : text);
    }

    public void EndRow()
    {
        output.Write('\n');
        _begun = false;
    }

    // A spreadsheet in another locale splits at semicolons or tabs, heeds no quote in the middle of what it takes for a field,
    // and so finds cells within ours.
    [GeneratedRegex(@"(?<=[;\t\r\n][ ""]*)(?=[=+\-@])")]
    private static partial Regex InnerFormula();

    private void Separate()
    {
        if (_begun)
        {
            output.Write(',');
        }

        _begun = true;
    }
}
