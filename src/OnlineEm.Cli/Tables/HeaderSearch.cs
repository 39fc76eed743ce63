namespace OnlineEm.Cli.Tables;

/// <summary>Finds how wide a table is, where it begins, and whether it begins with names.</summary>
/// <remarks>
/// The header is the row above the first clean row of data that has the most words over the numeric columns. Only lines above the
/// header are passed over as titles: below it, a word in a numeric column is an error.
/// </remarks>
internal sealed class HeaderSearch
{
    private readonly MissingMarks _missing;
    private readonly int[] _numeric;

    public HeaderSearch(Head head, TableFormat format, MissingMarks missing)
    {
        (Head, _missing) = (head, missing);
        HeadRow[] usual = [.. head.Rows.Where(row => row.Fields.Length == head.UsualCount)];
        Width = usual.Max(row => row.Filled);
        HeadRow[] body = [.. usual.Where(row => row.IsNumber.Contains(true))];
        _numeric =
        [
            .. Enumerable
                .Range(0, Width)
                .Where(j => body.Count(row => row.IsNumber[j]) >= Math.Max(1, body.Count(row => IsWord(row, j)))),
        ];

        HeadRow[] rows = format.SkippedLines is null ? head.Rows : head.Rows[..1];
        HeadRow? firstClean = Array.Find(rows, row => Fits(row) && IsFull(row) && Words(row) == 0);
        HeadRow? wordy = ChooseHeader([.. rows.TakeWhile(row => row != firstClean).Select(Uncomment)]);
        HeadRow first = wordy
            ?? Array.Find(rows, row => row == firstClean || (Fits(row) && Words(row) == 0 && Figures(row) > 0))
            ?? rows[0];

        // Names that do not fit the rows must not pass for a title.
        bool isMisfit =
            wordy is null
            && format is { HasHeader: null, SkippedLines: null }
            && Width > 2
            && Array.Exists(rows, row =>
                row.Line == first.Line - 1
                && row.Filled == Width - 1
                && !row.IsNumber.Contains(true)
                && HeadRow.CommentSign(row.Fields[0]) == 0
            );
        MisfitLine = isMisfit && head.Dialect.Separator != ' ' ? first.Line - 1 : null;
        bool? seemsHeader =
            _numeric.Length == 0 || IsPandasHeader(first) ? true
            : wordy is not null ? (Words(wordy) >= Figures(wordy) ? true : null)
            : IsNumbering(first) && body.Count(IsNumbering) <= 1 + (body.Length / 100) ? null
            : false;
        Doubtful = (format.HasHeader ?? seemsHeader) is null ? first : null;
        Header = (format.HasHeader ?? seemsHeader) == true ? first : null;
        FirstLine = first.Line;
    }

    public Head Head { get; }

    /// <summary>The number of columns, not counting empty ones at the end.</summary>
    public int Width { get; }

    /// <summary>The line of the header or, without one, of the first row.</summary>
    public long FirstLine { get; }

    public HeadRow? Header { get; }

    /// <summary>A first line that could be names or data, if the user has not said which.</summary>
    public HeadRow? Doubtful { get; }

    /// <summary>A line of names, just above the rows, that is one name short.</summary>
    public long? MisfitLine { get; }

    public IEnumerable<HeadRow> Body => Head.Rows.Where(row => row.Line >= FirstLine + (Header is null ? 0 : 1) && Fits(row));

    public bool IsWord(HeadRow row, int column) => !row.IsNumber[column] && !_missing.Contains(row.Fields[column]);

    private bool Fits(HeadRow row) => row.Fields.Length >= Width && row.Filled <= Width;

    private bool IsFull(HeadRow row) => 2 * row.Fields.Count(field => field.Length > 0) > Width;

    private int Words(HeadRow row) => _numeric.Count(j => IsWord(row, j));

    private int Figures(HeadRow row) => _numeric.Count(j => row.IsNumber[j]);

    private HeadRow? ChooseHeader(HeadRow?[] above)
    {
        HeadRow[] rows = [.. above.OfType<HeadRow>().Select(Pad)];
        HeadRow[] candidates =
        [
            // pandas writes one column as ",name", which is only half full.
            .. rows.Where(row =>
                Fits(row) && Words(row) > 0 && (IsFull(row) || Words(row) == _numeric.Length || row.Fields is ["", not ""])
            ),
        ];

        // Of equals, take the one after the last blank line, and then the earliest, as a later one may be units or damaged data.
        return candidates.MaxBy(row => (Words(row), IsFull(row), row.Line - Array.IndexOf(rows, row), -row.Line));
    }

    // R leaves out the name of a first column that holds row names.
    private HeadRow Pad(HeadRow row) =>
        Width > 2
        && row.Fields.Length == Width - 1
        && row.Filled == Width - 1
        && Head.Dialect.HasQuotes
        && !row.IsNumber.Contains(true)
        && Head.Rows.Where(Fits).All(other => other.Line > row.Line && (Words(other) == 0 || Figures(other) > 0))
        && Head.Rows.Where(Fits).All(other => !other.IsNumber[0] || long.TryParse(other.Fields[0], out _))
        && Head.Rows.Where(Fits).CountBy(other => other.Fields[0]).All(name => name.Value == 1)
            ? new HeadRow(row.Line, ["", .. row.Fields]) { IsPadded = true }
            : row;

    // NumPy writes its header as a comment. Any comment further up is only a comment.
    private HeadRow? Uncomment(HeadRow row, int index)
    {
        int sign = HeadRow.CommentSign(row.Fields[0]);

        // "#", "# of visits" and "% fat" are names.
        bool isName =
            row.Fields[0].Length == sign
            || row.Fields[0].StartsWith('%')
            || row.Fields[0].StartsWith("# of ", StringComparison.OrdinalIgnoreCase);
        if (sign == 0 || (isName && Fits(row)))
        {
            return row;
        }

        bool isLast =
            Head.Rows.ElementAtOrDefault(index + 1) is not { } next
            || (next.Line == row.Line + 1 && Fits(next) && Words(next) == 0);
        string rest = row.Fields[0][sign..].TrimStart();
        return isLast && Width > 1 ? new HeadRow(row.Line, rest.Length > 0 ? [rest, .. row.Fields[1..]] : row.Fields[1..]) : null;
    }

    // pandas names columns 0, 1, 2 by default, and writes no name over its index, whose cells are never empty and seldom repeat.
    private bool IsPandasHeader(HeadRow row)
    {
        if (Width < 2 || !row.Fields.Take(Width).SequenceEqual(["", .. Enumerable.Range(0, Width - 1).Select(j => $"{j}")]))
        {
            return false;
        }

        HeadRow[] below = [.. Head.Rows.Where(other => other.Line > row.Line && Fits(other))];
        string[] index = [.. below.Select(other => other.Fields[0])];
        return below.All(other => other.IsNumber[0] ? long.TryParse(other.Fields[0], out _) : IsWord(other, 0))
            && (index.Distinct().Count() == index.Length || ColumnKinds.CountsUp(index));
    }

    // Evenly spaced, as are pandas's 0, 1, 2 or a spectrum's wavelengths, or years in order.
    private bool IsNumbering(HeadRow row)
    {
        double[] numbers =
        [
            .. _numeric
                .Where(j => row.Fields[j].Length > 0)
                .Select(j => int.TryParse(row.Fields[j], out int number) ? number : double.NaN),
        ];
        double[] steps = [.. numbers.Zip(numbers.Skip(1), (earlier, later) => later - earlier)];
        bool isOrdered = steps.Length > 0 && (steps.All(step => step > 0) || steps.All(step => step < 0));
        return isOrdered
            && (numbers.All(year => year is >= 1800 and < 2200) || (steps.Length > 1 && steps.All(step => step == steps[0])));
    }
}
