using nietras.SeparatedValues;

namespace OnlineEm.Cli.Tables;

/// <summary>Splits text into rows of trimmed, unquoted fields, and knows which line each row began on.</summary>
internal sealed class FieldReader(TextReader text, Dialect dialect, TableFormat format) : IDisposable
{
    public const int LongestRow = 4_000_000;
    public const int MostFields = 65_536;

    private readonly SepReader _rows = Sep.New(dialect.Separator)
        .Reader(options =>
            options with
            {
                HasHeader = false,
                DisableColCountCheck = true,
                DisableQuotesParsing = !dialect.HasQuotes,
            }
        )
        .From(text);

    // Between runs of spaces, the positions of the fields that count.
    private readonly List<int>? _positions = dialect.Separator == ' ' ? [] : null;
    private long _nextLine = format.FirstLine;

    // In a sheet, a row has one number however many lines its cells have.
    private readonly bool _countsRows = format.Type != FileType.Text;

    public long Line { get; private set; }

    public int Count { get; private set; }

    /// <summary>Whether a stray quote has made one row out of several lines.</summary>
    public bool HasStrayQuote { get; private set; }

    public bool IsTooLong { get; private set; }

    public ReadOnlySpan<char> this[int field] => Tidy(Raw(field).Trim());

    /// <summary>A field with any spaces and quotes still about it.</summary>
    public ReadOnlySpan<char> Raw(int field) => _rows.Current[_positions is null ? field : _positions[field]].Span;

    public bool Read()
    {
        Line = _nextLine;
        try
        {
            if (!_rows.MoveNext())
            {
                return false;
            }
        }
        catch (NotSupportedException)
        {
            // The parser's own limit, which lies beyond ours.
            (IsTooLong, Count) = (true, 0);
            return true;
        }

        SepReader.Row row = _rows.Current;
        int lines = row.Span.ContainsAny('\r', '\n') ? 1 + row.Span.CountAny('\r', '\n') - row.Span.Count("\r\n") : 1;
        _nextLine += _countsRows ? 1 : lines;
        IsTooLong = row.Span.Length > LongestRow;
        HasStrayQuote = lines > 1 && !AreQuotesInPlace(row.Span);
        Count = _positions is null ? row.ColCount : FindWords(row, _positions);
        return true;
    }

    /// <summary>The number of fields up to the last that holds something.</summary>
    public int CountFilled()
    {
        int filled = Count;
        while (filled > 0 && this[filled - 1].IsEmpty)
        {
            filled--;
        }

        return filled;
    }

    public void Dispose() => _rows.Dispose();

    private static int FindWords(SepReader.Row row, List<int> positions)
    {
        positions.Clear();
        for (int i = 0; i < row.ColCount; i++)
        {
            if (!row[i].Span.IsEmpty)
            {
                positions.Add(i);
            }
        }

        return positions.Count;
    }

    private ReadOnlySpan<char> Tidy(ReadOnlySpan<char> field) =>
        !dialect.HasQuotes || field is not ['"', .. var inner, '"'] ? field
        : inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal).AsSpan().Trim()
        : inner.Trim();

    // Outside quotes, the text must run from the edge of one field to the edge of another.
    private bool AreQuotesInPlace(ReadOnlySpan<char> row)
    {
        bool outside = true;
        foreach (Range range in row.Split('"'))
        {
            ReadOnlySpan<char> part = dialect.Separator == ' ' ? row[range] : row[range].Trim(' ');
            if (
                outside
                && !part.IsEmpty
                && (
                    (range.Start.Value > 0 && part[0] != dialect.Separator)
                    || (range.End.Value < row.Length && part[^1] != dialect.Separator)
                )
            )
            {
                return false;
            }

            outside = !outside;
        }

        return !outside;
    }
}
