using System.Runtime.CompilerServices;

namespace OnlineEm.Cli.Tables;

/// <summary>
/// One reading of a table's rows. It passes over blank lines and notes, and refuses anything else that is not a row.
/// </summary>
internal sealed class TableReader : IDisposable
{
    private const char NoMark = '\uffff';

    private readonly TableFile _table;
    private readonly FieldReader _fields;
    private readonly TableColumn[] _columns;
    private readonly MissingMarks _missing;
    private readonly long _firstLine;
    private readonly bool _beginsWithNumber;
    private readonly bool _seeksTotals;
    private readonly Extremes?[] _extremes;

    // The cells that are summed in search of totals are parsed only once. Each column has a place among them, or -1.
    private readonly double[] _summed;
    private readonly int[] _places;

    public TableReader(TableFile table, FieldReader fields)
    {
        (_table, _fields, _columns, _missing, _firstLine) = (table, fields, table.Columns, table.Missing, table.FirstDataLine);
        _beginsWithNumber = _columns[0].Content == CellContent.Numbers;
        _seeksTotals = !table.Format.KeepsTotals;
        _extremes = new Extremes?[_columns.Length];
        Totals = new Totals(_seeksTotals ? _columns : []);
        _summed = new double[Totals.Columns.Length];
        _places = Array.ConvertAll(_columns, column => Array.FindIndex(Totals.Columns, one => one.Index == column.Index));
    }

    public long Line => _fields.Line;

    public long Rows { get; private set; }

    public int NoteCount { get; private set; }

    public long FirstNote { get; private set; }

    public int TotalCount { get; private set; }

    public long FirstTotal { get; private set; }

    /// <summary>The sums of the rows so far.</summary>
    public Totals Totals { get; }

    /// <summary>A row that was read as data, but is labelled like a sum of the others.</summary>
    public long? PossibleTotal { get; private set; }

    public ReadOnlySpan<char> this[TableColumn column] => _fields[column.Index];

    public bool Read()
    {
        while (_fields.Read())
        {
            if (_fields.IsTooLong)
            {
                throw _table.Oversized(Line, isTooLong: true);
            }

            if (_fields.HasStrayQuote)
            {
                throw _table.Error(
                    Line,
                    "a quote here is not closed at the end of its field. Correct it or, if no field is quoted, pass --no-quotes."
                );
            }

            int filled = _fields.CountFilled();
            if (filled == 0 || Line < _firstLine)
            {
                continue;
            }

            bool fits = _fields.Count >= _columns.Length && filled <= _columns.Length;
            if (IsNote(_fields[0], filled, fits))
            {
                FirstNote = NoteCount++ == 0 ? Line : FirstNote;
                continue;
            }

            if (_seeksTotals && IsTotal(fits))
            {
                FirstTotal = TotalCount++ == 0 ? Line : FirstTotal;
                Totals.EndPart();
                continue;
            }

            Rows++;
            return fits
                ? true
                : throw _table.Error(
                    Line,
                    $"it has {Words.Count(Math.Max(filled, Math.Min(_fields.Count, _columns.Length)), "field")}, "
                        + $"but the table has {_columns.Length} (separator: {_table.Dialect.SeparatorName}). "
                        + "Correct the line, or set --separator, --skip or --comment."
                );
        }

        return false;
    }

    /// <summary>The cell's value, or NaN if it is missing.</summary>
    public double GetNumber(TableColumn column)
    {
        int place = _places[column.Index];
        double value = place >= 0 && !double.IsNaN(_summed[place]) ? _summed[place] : Parse(column, isNeeded: true);
        (_extremes[column.Index] ??= new()).Add(value);
        return value;
    }

    /// <summary>Numbers that seem to stand for a gap, each with the columns that gave it.</summary>
    public ILookup<double, string> Sentinels() =>
        _columns
            .SelectMany(column => _extremes[column.Index]?.Sentinels() ?? [], (column, value) => (column.Name, Value: value))
            .ToLookup(found => found.Value, found => found.Name);

    public void Dispose() => _fields.Dispose();

    // A bad cell is an error only if it is needed. Otherwise it is a gap.
    private double Parse(TableColumn column, bool isNeeded)
    {
        // Where no mark is known, only a whole number is plain.
        double value = Numbers.ParseShort(_fields.Raw(column.Index), column.DecimalMark ?? NoMark);
        value = double.IsNaN(value) ? Interpret(column, isNeeded) : value;
        return _missing.Contains(value) ? double.NaN : value;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double Interpret(TableColumn column, bool isNeeded)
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
            (true, true) when underPoint != underComma && !isNeeded => double.NaN,
            (true, true) when underPoint != underComma => throw _table.Error(
                Line,
                $"{Words.Quote(text)} could be {underPoint} or {underComma}. Say which with --decimal point or --decimal comma.",
                column.Name
            ),
            (true, _) => underPoint,
            (_, true) => underComma,
            _ when !isNeeded => double.NaN,
            _ => throw _table.Error(Line, $"{Words.Quote(text)} is not a number{Remedy(text, column)}", column.Name),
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
        if (_table.Format.Comment is { } sign && first.StartsWith(sign))
        {
            return true;
        }

        if (first is [>= '-' and <= '9' and not '/', ..] || _table.Format.Type == FileType.Parquet)
        {
            return false;
        }

        if (HeadRow.CommentSign(first) > 0 && !_missing.Contains(first) && (!fits || _beginsWithNumber || filled == 1))
        {
            return true;
        }

        bool isSentence =
            filled == 1 && _columns.Length > 1 && (!fits || _beginsWithNumber) && first.Contains(' ') && !Numbers.IsNumber(first);
        return isSentence || RepeatsHeader(filled);
    }

    // Any other row joins the running sums.
    private bool IsTotal(bool fits)
    {
        // Where the first column holds text, "Total" may be a name.
        ReadOnlySpan<char> first = _fields[0];
        bool isNamed =
            first.Equals("Total", StringComparison.OrdinalIgnoreCase)
            || first.Equals("Subtotal", StringComparison.OrdinalIgnoreCase)
            || first.Equals("Grand Total", StringComparison.OrdinalIgnoreCase);
        if (Line == _table.LeadingTotal || (isNamed && _beginsWithNumber))
        {
            return true;
        }

        if (!fits)
        {
            return false;
        }

        for (int j = 0; j < _summed.Length; j++)
        {
            _summed[j] = Parse(Totals.Columns[j], isNeeded: false);
        }

        if (Totals.MayBeSum(_summed) && Totals.IsSum(_summed, SignOfTotal()))
        {
            return true;
        }

        PossibleTotal = isNamed ? Line : PossibleTotal;
        Totals.Add(_summed);
        return false;
    }

    private Totals.Sign SignOfTotal() =>
        Array.Exists(_columns, column => Totals.IsWord(this[column])) ? Totals.Sign.Word
        : Line == _table.LastLine || (_fields[0].IsEmpty && _columns[0].Kind is ColumnKind.RowIds or ColumnKind.Dates)
            ? Totals.Sign.Place
        : Totals.Sign.None;

    // As where several files were joined, each perhaps with its byte-order mark.
    private bool RepeatsHeader(int filled)
    {
        if (_table.Header is not { } header || header.Filled != filled)
        {
            return false;
        }

        int same = 0;
        while (same < filled && _fields[same].TrimStart('\ufeff').SequenceEqual(header.Fields[same]))
        {
            same++;
        }

        return same == filled;
    }
}
