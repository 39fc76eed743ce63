using System.Reflection;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace ScoringService;

/// <summary>JSON objects as a data view. A value is converted when it is read, so unused columns may be absent.</summary>
internal sealed class JsonView(DataViewSchema schema, Dictionary<string, JsonElement>[] rows) : IDataView
{
    public bool CanShuffle => false;

    public DataViewSchema Schema => schema;

    public long? GetRowCount() => rows.Length;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
        new Cursor(schema, rows);

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded)];

    private sealed class Cursor(DataViewSchema schema, Dictionary<string, JsonElement>[] rows) : DataViewRowCursor
    {
        private static readonly MethodInfo VectorGetter =
            typeof(Cursor).GetMethod(nameof(GetVectorGetter), BindingFlags.Instance | BindingFlags.NonPublic)!;

        private int _row = -1;

        public override long Position => _row < rows.Length ? _row : -1;

        public override long Batch => 0;

        public override DataViewSchema Schema => schema;

        public override bool MoveNext() => (_row = Math.Min(_row + 1, rows.Length)) < rows.Length;

        public override bool IsColumnActive(DataViewSchema.Column column) => true;

        public override ValueGetter<DataViewRowId> GetIdGetter() => (ref DataViewRowId id) => id = new((ulong)_row, 0);

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) =>
            column.Type is VectorDataViewType vector
                ? (ValueGetter<TValue>)VectorGetter.MakeGenericMethod(vector.ItemType.RawType).Invoke(this, [column, vector])!
                : (ref TValue value) => value = Convert<TValue>(rows[_row].GetValueOrDefault(column.Name), column, column.Type);

        private static bool IsMissing(JsonElement json) => json.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined;

        // A key is sent as its text if it has one, and otherwise counts from 0, as in a file. An unknown one is missing.
        private static ulong ToKey(JsonElement json, DataViewSchema.Column column, KeyDataViewType type)
        {
            if (!column.HasKeyValues())
            {
                return json.GetUInt64() < type.Count ? json.GetUInt64() + 1 : 0;
            }

            VBuffer<ReadOnlyMemory<char>> texts = default;
            column.GetKeyValues(ref texts);
            string text = json.GetString()!;
            return (ulong)(texts.DenseValues().ToList().FindIndex(one => one.Span.SequenceEqual(text)) + 1);
        }

        private ValueGetter<VBuffer<T>> GetVectorGetter<T>(DataViewSchema.Column column, VectorDataViewType type) =>
            (ref VBuffer<T> vector) =>
            {
                JsonElement json = rows[_row].GetValueOrDefault(column.Name);
                JsonElement[] items = IsMissing(json) ? new JsonElement[type.Size]
                    : json.ValueKind == JsonValueKind.Array && (type.Size == 0 || json.GetArrayLength() == type.Size)
                        ? [.. json.EnumerateArray()]
                    : throw Refusal(column, type.Size == 0 ? "must be a list" : $"must be a list of {type.Size} values");
                vector = new(items.Length, Array.ConvertAll(items, item => Convert<T>(item, column, type.ItemType)));
            };

        private T Convert<T>(JsonElement json, DataViewSchema.Column column, DataViewType type)
        {
            if (IsMissing(json))
            {
                return typeof(T) == typeof(float) ? (T)(object)float.NaN
                    : typeof(T) == typeof(double) ? (T)(object)double.NaN
                    : type is NumberDataViewType or BooleanDataViewType or TimeSpanDataViewType
                        ? throw Refusal(column, $"needs a value, since its type, {type}, has no missing one")
                    : default!;
            }

            try
            {
                return type switch
                {
                    TextDataViewType => (T)(object)json.GetString().AsMemory(),
                    KeyDataViewType key => (T)System.Convert.ChangeType(ToKey(json, column, key), typeof(T), null),
                    _ => json.Deserialize<T>()!,
                };
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
            {
                throw Refusal(column, $"must be of the type {type}. Use null for a missing value");
            }
        }

        private RefusalException Refusal(DataViewSchema.Column column, string problem) =>
            new(422, $"The column '{column.Name}' of row {_row} {problem}.");
    }
}
