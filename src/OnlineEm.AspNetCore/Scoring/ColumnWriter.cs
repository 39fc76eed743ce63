using System.Reflection;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.AspNetCore.Rows;
using OnlineEm.ML.Reading;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>Writes a column's current value as JSON. A number that is not finite is null, and so is a missing key.</summary>
internal static class ColumnWriter
{
    private static readonly MethodInfo Make =
        typeof(ColumnWriter).GetMethod(nameof(Typed), BindingFlags.Static | BindingFlags.NonPublic)!;

    public static Action<Utf8JsonWriter> For(DataViewRow row, DataViewSchema.Column column)
    {
        DataViewType item = InputColumn.ItemOf(column.Type);
        return (Action<Utf8JsonWriter>)Make.MakeGenericMethod(item.RawType).Invoke(null, [row, column, item])!;
    }

    public static void Write(Utf8JsonWriter json, float value)
    {
        if (float.IsFinite(value))
        {
            json.WriteNumberValue(value);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    private static Action<Utf8JsonWriter> Typed<T>(DataViewRow row, DataViewSchema.Column column, DataViewType item)
    {
        Action<Utf8JsonWriter, T> write = ItemWriter<T>(column, item);
        if (column.Type is not VectorDataViewType)
        {
            (ValueGetter<T> get, T value) = (row.GetGetter<T>(column), default(T)!);
            return json =>
            {
                get(ref value);
                write(json, value);
            };
        }

        (ValueGetter<VBuffer<T>> getVector, VBuffer<T> vector) = (row.GetGetter<VBuffer<T>>(column), default(VBuffer<T>));
        return json =>
        {
            getVector(ref vector);
            json.WriteStartArray();
            for (int j = 0; j < vector.Length; j++)
            {
                write(json, vector.GetItemOrDefault(j));
            }

            json.WriteEndArray();
        };
    }

    private static Action<Utf8JsonWriter, T> ItemWriter<T>(DataViewSchema.Column column, DataViewType item)
    {
        if (typeof(T) == typeof(float))
        {
            return (Action<Utf8JsonWriter, T>)(Delegate)new Action<Utf8JsonWriter, float>(Write);
        }

        if (typeof(T) == typeof(bool))
        {
            return (json, flag) => json.WriteBooleanValue(flag is true);
        }

        // A key without text counts from 1, as a cluster does.
        string[] texts = item is KeyDataViewType ? JsonValues.KeyTexts(column) : [];
        object? Key(ulong key) => key == 0 ? null : key <= (ulong)texts.Length ? texts[key - 1] : key;
        return (json, value) => JsonSerializer.Serialize(json, value switch
        {
            ReadOnlyMemory<char> text => text.ToString(),
            double number => double.IsFinite(number) ? number : null,
            IConvertible key when item is KeyDataViewType => Key(key.ToUInt64(null)),
            _ => (object?)value,
        });
    }
}
