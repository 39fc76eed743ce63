namespace OnlineEm.Cli.Tables;

/// <summary>A file's first rows, as one dialect divides them. Blank rows are left out.</summary>
internal sealed class Head
{
    public const int MostRows = 2000;

    private Head(HeadedReader text, Dialect dialect, TableFormat format)
    {
        Dialect = dialect;
        using var fields = new FieldReader(new StringReader(text.Head), dialect, format);
        var rows = new List<(HeadRow Row, bool HasStrayQuote)>();
        bool more;
        while ((more = fields.Read()) && rows.Count < MostRows)
        {
            Oversized ??= fields.IsTooLong || fields.Count > FieldReader.MostFields ? (fields.Line, fields.IsTooLong) : null;
            int count = Math.Min(fields.Count, FieldReader.MostFields);
            if (fields.CountFilled() > 0 && !fields.IsTooLong && !(format.Comment is { } sign && fields[0].StartsWith(sign)))
            {
                rows.Add(
                    (
                        new HeadRow(fields.Line, [.. Enumerable.Range(0, count).Select(j => fields[j].ToString())]),
                        fields.HasStrayQuote
                    )
                );
            }
        }

        rows = more || text.IsWhole ? rows : [.. rows.SkipLast(1)];
        IsWhole = text.IsWhole && !more;
        Rows = [.. rows.Select(one => one.Row)];
        HasStrayQuote = rows.Exists(one => one.HasStrayQuote);
        (UsualCount, Digits) = Rows.GroupBy(row => row.Fields.Length)
            .Select(group => (Count: group.Key, Digits: group.Sum(row => row.Digits), Rows: group.Count()))
            .OrderByDescending(group => (group.Digits, group.Rows, group.Count))
            .Select(group => (group.Count, group.Digits))
            .FirstOrDefault();
    }

    public Dialect Dialect { get; }

    public HeadRow[] Rows { get; }

    /// <summary>Whether these are all the rows of the file.</summary>
    public bool IsWhole { get; }

    /// <summary>The number of fields in the rows that make the table.</summary>
    public int UsualCount { get; }

    /// <summary>
    /// The digits that lie in numbers in those rows. A wrong separator leaves fewer, as it either glues numbers to their
    /// neighbours or cuts the rows unevenly.
    /// </summary>
    public int Digits { get; }

    /// <summary>The first line that is beyond a limit, and whether by its length or by its fields.</summary>
    public (long Line, bool IsTooLong)? Oversized { get; }

    private bool HasStrayQuote { get; }

    /// <summary>The head under each of the separators that explain it best, the likeliest first.</summary>
    public static Head[] Read(HeadedReader text, TableFormat format)
    {
        // A tab is always tried. Where there is none, it stands for a table of one column.
        char? declared = format.Separator
            ?? (text.Head is ['s', 'e', 'p', '=', char named, '\r' or '\n', ..] && Dialect.CanSeparate(named) ? named : null);
        IEnumerable<char> separators = declared is char one
            ? [one]
            : Dialect
                .Separators.Select(known => known.Character)
                .Where(separator => separator == '\t' || text.Head.Contains(separator));
        Head[] heads = [.. separators.Select(separator => Read(text, separator, format))];

        // Spaces within fields, as in "12 Jan 2024,3,4.5", do not divide a row that another separator does.
        heads = Array.FindAll(heads, head => head.Dialect.Separator != ' ' || !Array.Exists(heads, head.CutsThrough));
        int most = heads.Max(head => head.Digits);
        return [.. heads.Where(head => head.Digits == most).OrderBy(head => head.UsualCount == 1)];
    }

    private bool CutsThrough(Head other) =>
        other is { UsualCount: > 1, Digits: > 0 }
        && other != this
        && 2
            * Rows.Count(row => row.Fields.Where((field, j) => !row.IsNumber[j] && field.Contains(other.Dialect.Separator)).Any())
            > Rows.Length;

    // Quotes that enclose nothing, as in 5" pipe, are ordinary characters.
    private static Head Read(HeadedReader text, char separator, TableFormat format)
    {
        var head = new Head(text, new Dialect(separator, !format.IgnoresQuotes), format);
        return
            head.HasStrayQuote
            && new Head(text, new Dialect(separator, HasQuotes: false), format) is var literal
            && !literal.Rows.Any(row => row.Fields.Any(field => field.StartsWith('"')))
            ? literal
            : head;
    }
}
