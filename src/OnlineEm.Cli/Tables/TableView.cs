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

    public bool CanShuffle => false;

    public static bool Supports(DataViewType type) => type is TextDataViewType
        || (type is VectorDataViewType { Size: > 0 } vector ? vector.ItemType : type) is NumberDataViewType { RawType: var raw } && (raw == typeof(double) || raw == typeof(float));

    public long? GetRowCount() => null;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) => new Cursor(this, _table.Read());

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) => [GetRowCursor(columnsNeeded)];

    private sealed class Cursor(TableView view, TableReader rows) : DataViewRowCursor
    {
        private long _position = -1;

        public override long Position => _position;

        public override long Batch => 0;

        public override DataViewSchema Schema => view.Schema;

        public override bool IsColumnActive(DataViewSchema.Column column) => true;

        public override ValueGetter<DataViewRowId> GetIdGetter() => (ref DataViewRowId id) => id = new DataViewRowId((ulong)_position, 0);

        public override bool MoveNext()
        {
            view._cancellation.ThrowIfCancellationRequested();
            _position = rows.Read() ? _position + 1 : -1;
            return _position >= 0;
        }

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
        {
            TableColumn[] cells = view._columns[column.Index].Cells;
            TableColumn first = cells[0];
            Delegate[] getters =
            [
                new ValueGetter<double>((ref value) => value = rows.GetNumber(first)),
                new ValueGetter<float>((ref value) => value = (float)rows.GetNumber(first)),
                new ValueGetter<ReadOnlyMemory<char>>((ref value) => value = rows[first].ToString().AsMemory()),
                new ValueGetter<VBuffer<double>>((ref value) => Fill(ref value, cells)),
                new ValueGetter<VBuffer<float>>((ref value) => Fill(ref value, cells)),
            ];
            return getters.OfType<ValueGetter<TValue>>().Single();
        }

        protected override void Dispose(bool disposing)
        {
            rows.Dispose();
            base.Dispose(disposing);
        }

        private void Fill<T>(ref VBuffer<T> vector, TableColumn[] cells)
            where T : System.Numerics.INumberBase<T>
        {
            VBufferEditor<T> editor = VBufferEditor.Create(ref vector, cells.Length);
            for (int j = 0; j < cells.Length; j++)
            {
                editor.Values[j] = T.CreateTruncating(rows.GetNumber(cells[j]));
            }

            vector = editor.Commit();
        }
    }
}
