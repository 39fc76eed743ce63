using System.Reflection;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.AspNetCore.Rows;

/// <summary>JSON rows as ML.NET reads them. A value is converted when it is read, so unused columns may be absent.</summary>
/// <remarks>It can be loaded again, and its position then goes on rising, since a model caches its scores by position.</remarks>
internal sealed class JsonCursor(RowLayout layout) : DataViewRowCursor
{
    private static readonly MethodInfo MakeVectorGetter =
        typeof(JsonCursor).GetMethod(nameof(VectorGetter), BindingFlags.Instance | BindingFlags.NonPublic)!;

    private readonly JsonElement[] _cells = new JsonElement[layout.Schema.Count];
    private JsonElement[] _rows = [];
    private long _position = -1;

    /// <summary>The current row's place among those last loaded.</summary>
    public int Index { get; private set; } = -1;

    public override long Position => _position;

    public override long Batch => 0;

    public override DataViewSchema Schema => layout.Schema;

    public JsonCursor Load(JsonElement[] rows)
    {
        (_rows, Index) = (rows, -1);
        Array.Clear(_cells);
        return this;
    }

    /// <summary>Whether the current row gives the column a value.</summary>
    public bool Has(DataViewSchema.Column column) => !JsonValues.IsMissing(_cells[column.Index]);

    public override bool MoveNext()
    {
        if (Index + 1 == _rows.Length)
        {
            return false;
        }

        (Index, _position) = (Index + 1, _position + 1);
        layout.Split(_rows[Index], Index, _cells);
        return true;
    }

    public override bool IsColumnActive(DataViewSchema.Column column) => true;

    public override ValueGetter<DataViewRowId> GetIdGetter() => (ref id) => id = new((ulong)_position, 0);

    public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column)
    {
        // ML.NET passes the column of a later schema, of which only the index is sure to be right.
        column = Schema[column.Index];
        if (column.Type is VectorDataViewType vector)
        {
            return (ValueGetter<TValue>)MakeVectorGetter.MakeGenericMethod(vector.ItemType.RawType)
                .Invoke(this, [column, vector])!;
        }

        ValueReader<TValue> read = JsonValues.ReaderOf<TValue>(column, column.Type, layout.Levels[column.Index]);
        return (ref value) =>
        {
            if (!read(_cells[column.Index], out value))
            {
                throw Refusal($"The column '{column.Name}'", _cells[column.Index], column.Type);
            }
        };
    }

    private ValueGetter<VBuffer<T>> VectorGetter<T>(DataViewSchema.Column column, VectorDataViewType type)
    {
        ValueReader<T> read = JsonValues.ReaderOf<T>(column, type.ItemType, layout.Levels[column.Index]);
        return (ref vector) =>
        {
            JsonElement json = _cells[column.Index];
            bool isList = json.ValueKind == JsonValueKind.Array;
            int length = isList ? json.GetArrayLength() : type.Size;
            if (!(isList || JsonValues.IsMissing(json)) || (type.Size > 0 && length != type.Size))
            {
                string size = type.Size > 0 ? $" of {type.Size} values" : "";
                throw new RefusalException(422, $"The column '{column.Name}' of row {Index} must be a list{size}.");
            }

            VBufferEditor<T> editor = VBufferEditor.Create(ref vector, length);
            JsonElement.ArrayEnumerator items = isList ? json.EnumerateArray() : default;
            for (int j = 0; j < length; j++)
            {
                JsonElement item = isList && items.MoveNext() ? items.Current : default;
                if (!read(item, out editor.Values[j]))
                {
                    throw Refusal($"Value {j} in '{column.Name}'", item, type.ItemType);
                }
            }

            vector = editor.Commit();
        };
    }

    private RefusalException Refusal(string place, JsonElement json, DataViewType type) => new(422, $"{place} of row {Index} " + (
        JsonValues.IsMissing(json) ? $"needs a value, since its type, {type}, has no missing one."
        : type is DateTimeDataViewType or DateTimeOffsetDataViewType ? "must be a time such as 2024-03-01T10:00:00."
        : !JsonValues.HasMissing(type) ? $"must be of the type {type}."
        : $"must be of the type {type}{(type is NumberDataViewType ? ", and finite" : "")}. Use null for a missing value."));
}
