using System.Globalization;
using System.Text.Json;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.AspNetCore.Rows;

/// <summary>Reads one JSON value as a column's item type, or says that it is not of that type.</summary>
internal delegate bool ValueReader<T>(JsonElement json, out T value);

/// <summary>Makes the readers of each type that a column may have. A null or absent value is the type's missing one.</summary>
internal static class JsonValues
{
    public static bool IsMissing(JsonElement json) => json.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined;

    /// <summary>Whether a type has a value that means missing. For a date that is its default, as elsewhere in ML.NET.</summary>
    public static bool HasMissing(DataViewType type) =>
        type.RawType == typeof(float) || type.RawType == typeof(double)
        || type is not (NumberDataViewType or BooleanDataViewType or TimeSpanDataViewType);

    public static ValueReader<T> ReaderOf<T>(DataViewSchema.Column column, DataViewType item, Levels levels) => (ValueReader<T>)(
        typeof(T) == typeof(float) ? new ValueReader<float>(TryReadSingle)
        : typeof(T) == typeof(double) ? new ValueReader<double>(TryReadDouble)
        : item is TextDataViewType ? TextReader(levels)
        : item is KeyDataViewType key ? KeyReader<T>(column, key)
        : (Delegate)PlainReader<T>(item));

    /// <summary>The text of each of a key's values, or none.</summary>
    public static string[] KeyTexts(DataViewSchema.Column column)
    {
        VBuffer<ReadOnlyMemory<char>> texts = default;
        if (column.HasKeyValues())
        {
            column.GetKeyValues(ref texts);
        }

        return [.. texts.DenseValues().Select(text => text.ToString())];
    }

    private static bool TryReadDouble(JsonElement json, out double value)
    {
        value = double.NaN;
        switch (json.ValueKind)
        {
            case JsonValueKind.Number:
                return json.TryGetDouble(out value) && double.IsFinite(value);
            case JsonValueKind.String:
                return double.TryParse(JsonText.Of(json), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
                    && double.IsFinite(value);
            case JsonValueKind.True or JsonValueKind.False:
                value = json.GetBoolean() ? 1 : 0;
                return true;
            default:
                return IsMissing(json);
        }
    }

    private static bool TryReadSingle(JsonElement json, out float value)
    {
        bool isNumber = TryReadDouble(json, out double number);
        value = (float)number;
        return isNumber && !float.IsInfinity(value);
    }

    private static ValueReader<ReadOnlyMemory<char>> TextReader(Levels levels) => (json, out value) =>
    {
        value = (json.ValueKind switch
        {
            JsonValueKind.String => levels.Spell(JsonText.Of(json)),
            JsonValueKind.True or JsonValueKind.False => levels.Spell(json.GetBoolean()),
            _ => null,
        }).AsMemory();
        return json.ValueKind is not (JsonValueKind.Number or JsonValueKind.Array or JsonValueKind.Object);
    };

    // A key is sent as its text if it has one, and otherwise counts from 0, as in a file. An unknown one is missing.
    private static ValueReader<T> KeyReader<T>(DataViewSchema.Column column, KeyDataViewType type)
    {
        Dictionary<string, ulong> keys = KeyTexts(column).Index().DistinctBy(one => one.Item)
            .ToDictionary(one => one.Item, one => (ulong)one.Index + 1);
        return (json, out value) =>
        {
            ulong? key = json.ValueKind switch
            {
                JsonValueKind.String when keys.Count > 0 => keys.GetValueOrDefault(JsonText.Of(json)),
                JsonValueKind.Number when keys.Count == 0 && json.TryGetUInt64(out ulong index) =>
                    index < type.Count ? index + 1 : 0,
                _ => IsMissing(json) ? 0 : null,
            };
            value = (T)Convert.ChangeType(key ?? 0, typeof(T), CultureInfo.InvariantCulture);
            return key is not null;
        };
    }

    private static ValueReader<T> PlainReader<T>(DataViewType type) => (json, out value) =>
    {
        value = default!;
        try
        {
            value = IsMissing(json) ? value : (T)Parse(json, type);
            return !IsMissing(json) || HasMissing(type);
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or FormatException or OverflowException)
        {
            return false;
        }
    };

    // pandas sends 3 as 3.0, and Python writes a time with a space in place of the T.
    private static object Parse(JsonElement json, DataViewType type)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        string text = json.ValueKind == JsonValueKind.String ? JsonText.Of(json) : json.GetRawText();
        return type switch
        {
            NumberDataViewType => decimal.Parse(text, NumberStyles.Float, culture) is var number && decimal.IsInteger(number)
                ? Convert.ChangeType(number, type.RawType, culture)
                : throw new FormatException(),
            DateTimeDataViewType or DateTimeOffsetDataViewType =>
                JsonSerializer.SerializeToElement(text.Replace(' ', 'T')).Deserialize(type.RawType)!,
            _ => json.Deserialize(type.RawType) ?? throw new FormatException(),
        };
    }
}
