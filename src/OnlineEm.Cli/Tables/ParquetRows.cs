using System.Buffers.Binary;
using Parquet;
using Parquet.Schema;

namespace OnlineEm.Cli.Tables;

/// <summary>A Parquet file's names and then its rows, of which one row group is in memory at a time.</summary>
internal sealed class ParquetRows : TypedRows
{
    public const long MostGroupBytes = 2L << 30;
    public const int MostFooterBytes = 64 << 20;

    private const string Unreadable =
        "is a Parquet file that is damaged, cut short or of a kind that cannot be read. Fetch it again, or save it as CSV.";

    private readonly string _name;
    private readonly ParquetReader _file;
    private readonly ParquetColumn[] _columns;
    private bool _hasNamed;
    private int _nextGroup;
    private int _row;
    private int _rows;

    /// <param name="file">The bytes, which are left open.</param>
    /// <param name="name">The file's name, for messages.</param>
    /// <param name="format">What the user has said about it.</param>
    public ParquetRows(Stream file, string name, TableFormat format)
        : base(format.DecimalMark ?? '.')
    {
        _name = name;
        _file = Guarded(() => Open(file), Unreadable);
        DataField[] fields = Guarded(() => _file.Schema.GetDataFields(), Unreadable);
        _columns = [.. fields.Select(field => ParquetColumn.For(field, this)).OfType<ParquetColumn>()];
        string[] others = [.. fields.Except(_columns.Select(column => column.Field)).Select(field => field.Path[0]).Distinct()];
        if (others.Length > 0)
        {
            string note = $"{Words.List(others)}: lists, maps or binary values. To use them, save each number as a column.";
            Notes.Add(_columns.Length > 0 ? $"Left out {note}" : throw Refusal($"has only {note}"));
        }

        double largest = Guarded(() => _file.RowGroups.Select(Bytes).DefaultIfEmpty().Max(), Unreadable);
        if (largest > MostGroupBytes)
        {
            throw Refusal(
                $"has a row group that takes {largest / (1 << 30):N1} GiB, beyond the limit of {MostGroupBytes >> 30} GiB. "
                    + "Write it with smaller groups, as with row_group_size=100000 in pandas."
            );
        }
    }

    protected override bool WriteRow()
    {
        if (!_hasNamed)
        {
            Array.ForEach(_columns, column => WriteText(string.Join('.', column.Field.Path.ToList())));
            return _hasNamed = true;
        }

        while (_row == _rows)
        {
            if (_nextGroup == _file.RowGroupCount)
            {
                return false;
            }

            (_row, _rows) = (0, Guarded(LoadGroup, Unreadable));
        }

        foreach (ParquetColumn column in _columns)
        {
            if (!column.TryWrite(_row))
            {
                WriteGap();
            }
        }

        _row++;
        return true;
    }

    protected override InputException Refusal(string problem) => new($"{_name} {problem}");

    protected override void Dispose(bool disposing)
    {
        _file.DisposeAsync().AsTask().GetAwaiter().GetResult();
        base.Dispose(disposing);
    }

    // The file ends with its footer's length and the same four letters that it begins with.
    private ParquetReader Open(Stream file)
    {
        Span<byte> end = stackalloc byte[8];
        file.Seek(-end.Length, SeekOrigin.End);
        file.ReadExactly(end);
        file.Position = 0;
        return !end.EndsWith("PAR1"u8) ? throw Refusal(Unreadable)
            : BinaryPrimitives.ReadUInt32LittleEndian(end) > MostFooterBytes
                ? throw Refusal($"has a footer beyond the limit of {MostFooterBytes >> 20} MiB. Write it with fewer row groups.")
            : ParquetReader.CreateAsync(new BufferedStream(file), leaveStreamOpen: true).GetAwaiter().GetResult();
    }

    // Text doubles in size as UTF-16. Numbers are unpacked a page at a time, into the room that each row has.
    private double Bytes(ParquetRowGroupReader group) =>
        _columns.Sum(column =>
            ((double)group.RowCount * column.BytesPerRow)
            + (
                group.GetMetadata(column.Field)?.MetaData is { } chunk
                    ? chunk.TotalUncompressedSize * (chunk.Type == Parquet.Meta.Type.BYTE_ARRAY ? 2.0 : 0)
                    : 0
            )
        );

    private int LoadGroup()
    {
        using ParquetRowGroupReader group = _file.OpenRowGroupReader(_nextGroup++);
        Array.ForEach(group.RowCount > 0 ? _columns : [], column => column.Load(group));
        return (int)group.RowCount;
    }
}
