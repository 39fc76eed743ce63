namespace OnlineEm.Cli.Tables;

/// <summary>A user's table. Its layout is found from its first rows, and the rest is only ever streamed.</summary>
internal sealed class TableFile : IDisposable
{
    private readonly TableText _text;
    private readonly HeaderSearch _layout;
    private readonly bool _mayBeOneColumn;
    private readonly long? _possibleTotal;
    private HeadedReader? _unread;

    /// <param name="source">The bytes, which are disposed with the table.</param>
    /// <param name="format">What the user has said about them.</param>
    public TableFile(ByteSource source, TableFormat format)
    {
        _text = new TableText(source, format);
        (format, Missing) = (_text.Format, new MissingMarks(format.Missing));
        _unread = _text.Begin();

        // One stray NUL in a cell is that cell's own fault. Binary files have one in every few hundred bytes, or more.
        if (format.Type == FileType.Text && _unread.Head.Count('\0') > 1 + (_unread.Head.Length / 1000))
        {
            throw new InputException(
                $"{Name} is full of NUL bytes, so it is not text. Save the table as CSV, or set --encoding."
            );
        }

        Head[] heads = Head.Read(_unread, format);
        if (heads[0].Oversized is var (line, isTooLong))
        {
            throw Oversized(line, isTooLong);
        }

        HeaderSearch[] layouts =
        [
            .. heads.Where(head => head.Rows.Length > 0).Select(head => new HeaderSearch(head, format, Missing)),
        ];
        _layout = Array.Find(layouts, layout => layout.Header is not null)
            ?? layouts.FirstOrDefault()
            ?? throw new InputException($"{Name} has no rows. Check that the table was saved, and any --skip.");
        if (_layout.Doubtful is { } doubtful)
        {
            throw Error(
                doubtful.Line,
                $"{Words.List(doubtful.Fields)} could be the columns' names or a row of data. Say which with --header or --no-header."
            );
        }

        if (_layout.MisfitLine is long misfit)
        {
            throw Error(
                misfit,
                $"it has {_layout.Width - 1} names for {_layout.Width} columns. Add the missing name or, if it is a title, pass --no-header."
            );
        }

        _mayBeOneColumn = _layout is { Header: null, Width: 2 } && layouts.Any(layout => layout.Width == 1);
        Columns = TableColumn.All(_layout, format);
        LastLine = _layout.Head.IsWhole ? FirstRows.LastOrDefault()?.Line : null;
        _possibleTotal = format.KeepsTotals ? null : FindLeadingTotal(_unread);
    }

    public string Name => _text.Name;

    public TableFormat Format => _text.Format;

    public MissingMarks Missing { get; }

    public Dialect Dialect => _layout.Head.Dialect;

    public TableColumn[] Columns { get; }

    public HeadRow? Header => _layout.Header;

    /// <summary>The first line that may hold data.</summary>
    public long FirstDataLine => _layout.FirstLine + (Header is null ? 0 : 1);

    /// <summary>The line of the last row, in a table short enough for it to be known.</summary>
    public long? LastLine { get; }

    /// <summary>The line of the first row, if it holds the sums of the rows below.</summary>
    public long? LeadingTotal { get; private set; }

    /// <summary>The rows that the layout was found from.</summary>
    public IEnumerable<HeadRow> FirstRows => _layout.Body;

    /// <summary>Whether some column looks like several: its name and all its cells hold the same possible separator.</summary>
    public bool IsSeparatorInDoubt =>
        Columns.Any(column =>
            (Columns.Length == 1 ? ",;|\t:~^!&*/\\=@ " : ",;|\t").Any(mark =>
                column.Content == CellContent.Text
                && (Header is null || column.Name.Contains(mark))
                && FirstRows.All(row => row.Fields[column.Index].Contains(mark))
            )
        );

    /// <summary>The latest reading.</summary>
    public TableReader? Reader { get; private set; }

    /// <summary>Whatever was passed over or assumed in the readings so far.</summary>
    public IEnumerable<string> Notes()
    {
        foreach (string note in _text.Notes)
        {
            yield return note;
        }

        if (_layout.Head.Rows.Count(row => row.Line < _layout.FirstLine) is > 0 and int titles)
        {
            yield return $"The table begins at line {_layout.FirstLine}, below {Words.Count(titles, "line")} of other text. If not, set --skip.";
        }

        if (Reader is { NoteCount: > 0 })
        {
            yield return $"Passed over {Words.Count(Reader.NoteCount, "line")} of comments or repeated names, "
                + $"from line {Reader.FirstNote}.";
        }

        if (Reader is { TotalCount: > 0 })
        {
            yield return $"Left out {Words.Count(Reader.TotalCount, "row")} of totals, from line {Reader.FirstTotal}. "
                + "To read such rows as data, pass --keep-totals.";
        }

        foreach (IGrouping<double, string> columns in Reader?.Sentinels() ?? Enumerable.Empty<IGrouping<double, string>>())
        {
            yield return $"{columns.Key} lies apart from the other values of {Words.List(columns)}, and was read as a number. "
                + $"If it marks a missing value, pass --missing {columns.Key}.";
        }

        if ((_possibleTotal ?? Reader?.PossibleTotal) is long line)
        {
            yield return $"Line {line} was read as data. If it is a sum of other rows, remove it.";
        }

        if (Header is { IsPadded: true })
        {
            yield return $"Line {Header.Line} is one name short, so the first column was taken for row names, as R writes them. If not, add the name.";
        }

        if (_mayBeOneColumn)
        {
            yield return $"Line {FirstDataLine} and the rest were read as two columns. If each line is one number, pass --separator semicolon.";
        }
    }

    /// <summary>Begins a reading, which ends any earlier one.</summary>
    public TableReader Read()
    {
        (HeadedReader text, _unread) = (_unread ?? _text.Begin(), null);
        return Reader = new TableReader(this, new FieldReader(text, Dialect, Format));
    }

    public InputException Error(long line, string problem, string? column = null) =>
        new(
            $"{Name}, {(Format.Type == FileType.Text ? "line" : "row")} {line}"
                + $"{(column is null ? "" : $", column {Words.Quote(column)}")}: {problem}"
        );

    public InputException Oversized(long line, bool isTooLong) =>
        Error(
            line,
            isTooLong
                ? $"the row is longer than the limit of {FieldReader.LongestRow:N0} characters. Look for a quote that is never closed, or pass --no-quotes."
                : $"the row has more than the limit of {FieldReader.MostFields:N0} columns. Keep fewer, or use the library, which takes sparse rows."
        );

    public void Dispose() => _text.Dispose();

    /// <summary>Sets <see cref="LeadingTotal"/>. If the first row is suspect but cannot be checked, returns its line.</summary>
    private long? FindLeadingTotal(HeadedReader text)
    {
        var below = new Totals(Columns);
        double Value(HeadRow row, TableColumn column) =>
            Numbers.TryParse(row.Fields[column.Index], column.DecimalMark ?? '.', out double value) && !Missing.Contains(value)
                ? value
                : double.NaN;
        double[][] rows = [.. FirstRows.Select(row => Array.ConvertAll(below.Columns, column => Value(row, column)))];
        Array.ForEach([.. rows.Skip(1)], row => below.Add(row));
        if (rows.Length == 0 || !below.IsDwarfedBy(rows[0]))
        {
            return null;
        }

        HeadRow first = FirstRows.First();
        if (!text.IsWhole && !_text.CanBeginAgain)
        {
            return first.Line;
        }

        // Only all the other rows can settle it, which costs a pass.
        LeadingTotal = first.Line;
        using TableReader rest = text.IsWhole ? new(this, new FieldReader(new StringReader(text.Head), Dialect, Format)) : Read();
        while (rest.Read()) { }

        Totals.Sign sign = Array.Exists(first.Fields, cell => Totals.IsWord(cell)) ? Totals.Sign.Word : Totals.Sign.None;
        (LeadingTotal, Reader) = (rest.Totals.IsSum(rows[0], sign) ? first.Line : null, null);
        return null;
    }
}
