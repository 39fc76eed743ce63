using System.Runtime.CompilerServices;

namespace OnlineEm.Cli.Tables;

/// <summary>
/// One reading of a table's rows. It passes over blank lines and notes, and refuses anything else that is not a row.
/// </summary>
internal sealed class TableReader(TableFile table, FieldReader fields) : IDisposable
{
    private const char NoMark = '\uffff';

    private readonly TableColumn[] _columns = table.Columns;
    private readonly MissingMarks _missing = table.Missing;
    private readonly long _firstLine = table.FirstDataLine;
    private readonly long? _sumLine = table.SumLine;
    private readonly bool _beginsWithNumber = table.Columns[0].Content == CellContent.Numbers;

    public long Line => fields.Line;

    public long Rows { get; private set; }

    public int NoteCount { get; private set; }

    public long FirstNote { get; private set; }

    /// <summary>A row that was read as data, but is labelled like a sum of the others.</summary>
    public long? PossibleTotal { get; private set; }

    public ReadOnlySpan<char> this[TableColumn column] => fields[column.Index];

    public bool Read()
    {
        while (fields.Read())
        {
            if (fields.IsTooLong)
            {
                throw table.Oversized(Line, isTooLong: true);
            }

            if (fields.HasStrayQuote)
            {
                throw table.Error(
                    Line,
                    "a quote here is not closed at the end of its field. Correct it or, if no field is quoted, pass --no-quotes."
                );
            }

            int filled = fields.CountFilled();
            if (filled == 0 || Line < _firstLine)
            {
                continue;
            }

            bool fits = fields.Count >= _columns.Length && filled <= _columns.Length;
            if (Line == _sumLine || IsNote(fields[0], filled, fits))
            {
                FirstNote = NoteCount++ == 0 ? Line : FirstNote;
                continue;
            }

            Rows++;
            return fits
                ? true
                : throw table.Error(
                    Line,
                    $"it has {Words.Count(Math.Max(filled, Math.Min(fields.Count, _columns.Length)), "field")}, but the table has {_columns.Length} "
                        + $"(separator: {table.Dialect.SeparatorName}). Correct the line, or set --separator, --skip or --comment."
                );
        }

        return false;
    }

    /// <summary>The cell's value, or NaN if it is missing.</summary>
    public double GetNumber(TableColumn column)
    {
        // Where no mark is known, only a whole number is plain.
        double value = Numbers.ParseShort(fields.Raw(column.Index), column.DecimalMark ?? NoMark);
        value = double.IsNaN(value) ? Interpret(column) : value;
        return _missing.Contains(value) ? double.NaN : value;
    }

    public void Dispose() => fields.Dispose();

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double Interpret(TableColumn column)
    {
        ReadOnlySpan<char> text = this[column];
        if (Numbers.TryParsePlain(text, column.DecimalMark ?? NoMark, out double plain))
        {
            return plain;
        }

        if (_missing.Contains(text))
        {
            return double.NaN;
        }

        if (column.Content == CellContent.Booleans && bool.TryParse(text, out bool flag))
        {
            return flag ? 1 : 0;
        }

        double underPoint = 0,
            underComma = 0;
        return (
            column.DecimalMark != ',' && Numbers.TryParse(text, '.', out underPoint),
            column.DecimalMark != '.' && Numbers.TryParse(text, ',', out underComma)
        ) switch
        {
            (true, true) when underPoint != underComma => throw table.Error(
                Line,
                $"{Words.Quote(text)} could be {underPoint} or {underComma}. Say which with --decimal point or --decimal comma.",
                column.Name
            ),
            (true, _) => underPoint,
            (_, true) => underComma,
            _ => throw table.Error(Line, $"{Words.Quote(text)} is not a number{Remedy(text, column)}", column.Name),
        };
    }

    private string Remedy(ReadOnlySpan<char> text, TableColumn column) =>
        Numbers.IsNumber(text)
            ? $" with a decimal {(column.DecimalMark == '.' ? "point" : "comma")}. Correct it, or set the mark with --decimal."
            : $". If it marks a missing value, pass --missing {Words.Quote(text)}. Otherwise correct it, or fit without the column (--exclude)."
                + (Rows == 1 ? " If the line is a title or units, pass --skip or remove it." : "");

    // Most rows begin with a digit and are settled at once.
    private bool IsNote(ReadOnlySpan<char> first, int filled, bool fits)
    {
        if (table.Format.Comment is { } sign && first.StartsWith(sign))
        {
            return true;
        }

        if (first is [>= '-' and <= '9' and not '/', ..])
        {
            return false;
        }

        if (HeadRow.CommentSign(first) > 0 && !_missing.Contains(first) && (!fits || _beginsWithNumber || filled == 1))
        {
            return true;
        }

        // Where the first column holds text, "Total" may be a name.
        bool isTotal =
            first.Equals("Total", StringComparison.OrdinalIgnoreCase)
            || first.Equals("Grand Total", StringComparison.OrdinalIgnoreCase);
        PossibleTotal = isTotal && !_beginsWithNumber ? Line : PossibleTotal;
        bool isSentence =
            filled == 1 && _columns.Length > 1 && (!fits || _beginsWithNumber) && first.Contains(' ') && !Numbers.IsNumber(first);
        return (isTotal && _beginsWithNumber) || isSentence || RepeatsHeader(filled);
    }

    // As where several files were joined, each perhaps with its byte-order mark.
    private bool RepeatsHeader(int filled)
    {
        if (table.Header is not { } header || header.Filled != filled)
        {
            return false;
        }

        int same = 0;
        while (same < filled && fields[same].TrimStart('\ufeff').SequenceEqual(header.Fields[same]))
        {
            same++;
        }

        return same == filled;
    }
}
