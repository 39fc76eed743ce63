using System.Text;

namespace OnlineEm.Cli.Tables;

/// <summary>
/// The rows of a file whose cells have types, given out as CSV. Titles, headers, kinds and totals are then found in one way for
/// every file. Numbers are written with the shortest digits that read back as the same value.
/// </summary>
internal abstract class TypedRows(char decimalMark) : TextReader
{
    public const char Separator = '\t';

    private readonly StringBuilder _row = new();
    private char[] _text = [];
    private int _position;
    private int _length;

    /// <summary>What was passed over or assumed.</summary>
    public List<string> Notes { get; } = [];

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length && (_position < _length || NextRow()))
        {
            int count = Math.Min(buffer.Length - filled, _length - _position);
            _text.AsSpan(_position, count).CopyTo(buffer[filled..]);
            (_position, filled) = (_position + count, filled + count);
        }

        return filled;
    }

    public void WriteGap() => _row.Append(Separator);

    public void WriteText(ReadOnlySpan<char> text)
    {
        if (_row.Length + text.Length > FieldReader.LongestRow)
        {
            throw Refusal($"has a row longer than the limit of {FieldReader.LongestRow:N0} characters. Shorten its text.");
        }

        int start = _row.Append('"').Length;
        _row.Append(text).Replace("\"", "\"\"", start, text.Length).Append('"').Append(Separator);
    }

    public void WriteNumber<T>(T number)
        where T : ISpanFormattable
    {
        Span<char> digits = stackalloc char[64];
        number.TryFormat(digits, out int length, default, null);
        digits[..length].Replace('.', decimalMark);
        _row.Append(digits[..length]).Append(Separator);
    }

    public void Write(object? cell)
    {
        switch (cell)
        {
            case null:
                WriteGap();
                break;
            case double number:
                WriteNumber(number);
                break;
            default:
                WriteText(
                    cell switch
                    {
                        bool flag => flag ? "TRUE" : "FALSE",
                        DateTime { TimeOfDay.Ticks: 0 } day => $"{day:yyyy-MM-dd}",
                        DateTime moment => $"{moment:yyyy-MM-dd HH:mm:ss.FFFFFFF}",
                        _ => $"{cell}",
                    }
                );
                break;
        }
    }

    /// <summary>Writes the cells of the next row, or returns false at the end.</summary>
    protected abstract bool WriteRow();

    /// <summary>An error that begins with the file's name.</summary>
    protected abstract InputException Refusal(string problem);

    /// <summary>Runs a step of a file library, which may throw anything at all on a damaged file.</summary>
    protected T Guarded<T>(Func<T> step, string remedy)
    {
        try
        {
            return step();
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw Refusal($"{remedy} ({error.GetBaseException().Message.ReplaceLineEndings(" ")})");
        }
    }

    private bool NextRow()
    {
        _row.Clear();
        if (!WriteRow())
        {
            return false;
        }

        _row.Length = Math.Max(0, _row.Length - 1);
        (_position, _length) = (0, _row.Append('\n').Length);
        _text = _text.Length < _length ? new char[2 * _length] : _text;
        _row.CopyTo(0, _text, _length);
        return true;
    }
}
