namespace OnlineEm.Cli.Tables;

/// <summary>A user's table. Its layout is found from its first rows, and the rest is only ever streamed.</summary>
internal sealed class TableFile : IDisposable
{
    private readonly ByteSource _source;
    private readonly LegacyFallback _legacy = new();
    private readonly HeaderSearch _layout;
    private readonly bool _mayBeOneColumn;
    private HeadedReader? _unread;

    /// <param name="source">The bytes, which are disposed with the table.</param>
    /// <param name="format">What the user has said about them.</param>
    public TableFile(ByteSource source, TableFormat format)
    {
        (_source, Format, Missing) = (source, format, new MissingMarks(format.Missing));
        _unread = OpenText();

        // One stray NUL in a cell is that cell's own fault. Binary files have one in every few hundred bytes, or more.
        if (_unread.Head.Count('\0') > 1 + (_unread.Head.Length / 1000))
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
        SumLine = _layout.Head.IsWhole ? Totals.FindLine([.. FirstRows], Columns, Missing) : null;
    }

    public string Name => _source.Name;

    public TableFormat Format { get; }

    public MissingMarks Missing { get; }

    public Dialect Dialect => _layout.Head.Dialect;

    public TableColumn[] Columns { get; }

    public HeadRow? Header => _layout.Header;

    /// <summary>The first line that may hold data.</summary>
    public long FirstDataLine => _layout.FirstLine + (Header is null ? 0 : 1);

    /// <summary>The last line of a short table, if it holds the sums of the rows above.</summary>
    public long? SumLine { get; }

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
        if (_layout.Head.Rows.Count(row => row.Line < _layout.FirstLine) is > 0 and int titles)
        {
            yield return $"The table begins at line {_layout.FirstLine}, below {Words.Count(titles, "line")} of other text. If not, set --skip.";
        }

        if (Reader is { NoteCount: > 0 })
        {
            yield return $"Passed over {Words.Count(Reader.NoteCount, "line")} of comments, totals or repeated names, from line {Reader.FirstNote}.";
        }

        if (Reader?.PossibleTotal is long line)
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

        if (_legacy.WasUsed)
        {
            yield return "The text is not UTF-8, and was read as Windows-1252. If names look wrong, set --encoding.";
        }
    }

    /// <summary>Begins a reading, which ends any earlier one.</summary>
    public TableReader Read()
    {
        (HeadedReader text, _unread) = (_unread ?? OpenText(), null);
        return Reader = new TableReader(this, new FieldReader(text, Dialect, 1 + (Format.SkippedLines ?? 0)));
    }

    public InputException Error(long line, string problem, string? column = null) =>
        new($"{Name}, line {line}{(column is null ? "" : $", column {Words.Quote(column)}")}: {problem}");

    public InputException Oversized(long line, bool isTooLong) =>
        Error(
            line,
            isTooLong
                ? $"the row is longer than the limit of {FieldReader.LongestRow:N0} characters. Look for a quote that is never closed, or pass --no-quotes."
                : $"the row has more than the limit of {FieldReader.MostFields:N0} columns. Keep fewer, or use the library, which takes sparse rows."
        );

    public void Dispose() => _source.Dispose();

    private HeadedReader OpenText() =>
        new(Decoding.Open(_source.Rewind(), Name, Format.Encoding, _legacy), Format.SkippedLines ?? 0);
}
