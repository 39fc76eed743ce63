namespace OnlineEm.Cli.Tables;

/// <summary>Any kind of file as delimited text, which can be begun again.</summary>
internal sealed class TableText : IDisposable
{
    private readonly ByteSource _source;
    private readonly LegacyFallback _legacy = new();
    private PeekedStream? _unread;
    private TypedRows? _typed;
    private string[]? _typedNotes;

    /// <param name="source">The bytes, which are disposed with the text.</param>
    /// <param name="given">What the user has said about them.</param>
    public TableText(ByteSource source, TableFormat given)
    {
        (_source, _unread) = (source, new PeekedStream(source.Rewind()));

        // Parquet's first page begins with a control character, unlike a header whose first name is PAR1.
        FileType type = _unread.First switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => FileType.Workbook,
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32 and not (9 or 10 or 13), ..] => FileType.Parquet,
            _ => FileType.Text,
        };
        Format = given.For(type, source.Name);
        if (type != FileType.Text)
        {
            source.MakeSeekable(_unread);
        }
    }

    public string Name => _source.Name;

    /// <summary>What the user has said, with what the type of file settles.</summary>
    public TableFormat Format { get; }

    public bool CanBeginAgain => _source.CanRewind;

    public IEnumerable<string> Notes =>
        _legacy.WasUsed
            ? ["The text is not UTF-8, and was read as Windows-1252. If names look wrong, set --encoding."]
            : _typedNotes ?? [];

    /// <summary>Begins a reading below any skipped lines, which ends any earlier reading.</summary>
    public HeadedReader Begin()
    {
        if (Format.Type == FileType.Text)
        {
            (Stream bytes, _unread) = (_unread ?? _source.Rewind(), null);
            return new(Decoding.Open(bytes, Name, Format.Encoding, _legacy), Format.SkippedLines ?? 0);
        }

        _typed?.Dispose();
        _typed =
            Format.Type == FileType.Workbook
                ? new SheetRows(_source.Rewind(), Name, Format, isFirstReading: _typedNotes is null)
                : new ParquetRows(_source.Rewind(), Name, Format);
        _typedNotes ??= [.. _typed.Notes];
        return new(_typed, skippedLines: 0);
    }

    public void Dispose()
    {
        _typed?.Dispose();
        _source.Dispose();
    }
}
