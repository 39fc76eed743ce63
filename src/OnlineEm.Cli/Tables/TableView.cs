using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.Cli.Tables;

/// <summary>A table as ML.NET data. Each cursor is a new reading, and parses only the cells that are asked for.</summary>
internal sealed class TableView : IDataView
{
    private readonly TableFile _table;
    private readonly BoundColumn[] _columns;
    private readonly CancellationToken _cancellation;

    public TableView(TableFile table, IEnumerable<BoundColumn> columns, CancellationToken cancellation)
    {
        (_table, _columns, _cancellation) = (table, [.. columns], cancellation);
        var schema = new DataViewSchema.Builder();
        Array.ForEach(_columns, column => schema.AddColumn(column.Name, column.Type, column.Annotations));
        Schema = schema.ToSchema();
    }

    public DataViewSchema Schema { get; }

    public string[] MissingMarks => _table.Format.Missing;

    /// <summary>Called as a cursor is disposed, with whether it read all the rows.</summary>
    public Action<bool>? AfterReading { get; init; }

    public bool CanShuffle => false;

    public static bool Supports(DataViewType type) =>
        type is TextDataViewType
        || (type is VectorDataViewType { Size: > 0 } vector ? vector.ItemType : type) is NumberDataViewType { RawType: var raw }
            && (raw == typeof(double) || raw == typeof(float));

    /// <summary>Adds a vector column that holds the named columns.</summary>
    public TableView Join(string[] names, DataViewSchema.Column vector) =>
        new(
            _table,
            [
                .. _columns,
                new BoundColumn(
                    vector.Name,
                    vector.Type,
                    [.. names.SelectMany(name => _columns[Schema[name].Index].Cells)],
                    vector.Annotations
                ),
            ],
            _cancellation
        );

    /// <summary>The table's columns that fill a column of the view.</summary>
    public TableColumn[] CellsOf(string name) => Schema.GetColumnOrNull(name) is { } column ? _columns[column.Index].Cells : [];

    public long? GetRowCount() => null;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
        new Cursor(this, _table.Read());

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded)];

    private sealed class Cursor(TableView view, TableReader rows) : DataViewRowCursor
    {
        private long _position = -1;
        private bool _hasEnded;

        public override long Position => _position;

        public override long Batch => 0;

        public override DataViewSchema Schema => view.Schema;

        public override bool IsColumnActive(DataViewSchema.Column column) => true;

        public override ValueGetter<DataViewRowId> GetIdGetter() =>
            (ref DataViewRowId id) => id = new DataViewRowId((ulong)_position, 0);

        public override bool MoveNext()
        {
            view._cancellation.ThrowIfCancellationRequested();
            _hasEnded = !rows.Read();
            _position = _hasEnded ? -1 : _position + 1;
            return !_hasEnded;
        }

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
        {
            TableColumn[] cells = view._columns[column.Index].Cells;
            TableColumn first = cells[0];
            Func<ReadOnlySpan<char>, string> textOf = view._columns[column.Index].TextOf;
            Delegate[] getters =
            [
                new ValueGetter<double>((ref value) => value = rows.GetNumber(first)),
                new ValueGetter<float>((ref value) => value = (float)rows.GetNumber(first)),
                new ValueGetter<ReadOnlyMemory<char>>((ref value) => value = textOf(rows[first]).AsMemory()),
                VectorGetter<double>(cells),
                VectorGetter<float>(cells),
            ];
            return getters.OfType<ValueGetter<TValue>>().Single();
        }

        protected override void Dispose(bool disposing)
        {
            rows.Dispose();
            view.AfterReading?.Invoke(_hasEnded);
            base.Dispose(disposing);
        }

        // A buffer that comes back is filled in place, which is much quicker than making an editor for each row.
        private ValueGetter<VBuffer<T>> VectorGetter<T>(TableColumn[] cells)
            where T : struct, System.Numerics.INumberBase<T>
        {
            T[] values = [];
            return (ref vector) =>
            {
                if (vector.GetValues() != values || values.Length == 0)
                {
                    vector = new VBuffer<T>(cells.Length, values = new T[cells.Length]);
                }

                for (int j = 0; j < cells.Length; j++)
                {
                    values[j] = T.CreateTruncating(rows.GetNumber(cells[j]));
                }
            };
        }
    }
}
