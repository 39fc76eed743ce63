using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>Reads a column of numbers, text, keys or times as doubles, with NaN for its gaps.</summary>
internal static class AnyReader
{
    private const string KeyValues = "KeyValues";

    /// <summary>Receives each text that is read, with its slot in the column and its code.</summary>
    public delegate void TextListener(int slot, double code, ReadOnlySpan<char> text);

    private delegate double Conversion<in T>(T value, int slot);

    public static bool CanRead(DataViewType item) =>
        item is NumberDataViewType or BooleanDataViewType or TextDataViewType or KeyDataViewType
            or DateTimeDataViewType or DateTimeOffsetDataViewType or TimeSpanDataViewType;

    /// <summary>Whether the column holds text, or keys whose values are text.</summary>
    public static bool IsText(DataViewSchema.Column column) =>
        InputColumn.ItemOf((ValuesOf(column) ?? column).Type) is TextDataViewType;

    // An empty field of a file is loaded as the default of its type, which for a date is the first day of the year 1.
    public static CellReader For(DataViewRow row, DataViewSchema.Column column, TextListener? listener = null) =>
        FrameNulls.Apply(row, column, InputColumn.ItemOf(column.Type) switch
        {
            TextDataViewType => new Converted<ReadOnlyMemory<char>>(row, column, (text, slot) =>
            {
                double code = TextCode.Of(text.Span);
                listener?.Invoke(slot, code, text.Span);
                return code;
            }),
            KeyDataViewType => Keys(row, column, listener),
            DateTimeDataViewType => new Converted<DateTime>(row, column, (time, _) => Days(time)),
            DateTimeOffsetDataViewType => new Converted<DateTimeOffset>(row, column, (time, _) => Days(time.UtcDateTime)),
            TimeSpanDataViewType => new Converted<TimeSpan>(row, column, (span, _) => span.TotalSeconds),
            _ => CellReader.For(row, column),
        });

    /// <summary>The class name of each value of a key column that has values.</summary>
    public static string[] NamesOfKeys(DataViewSchema.Column column)
    {
        string?[] texts = new string?[InputColumn.WidthOf(ValuesOf(column)!.Value)];
        double[] values = ValuesOfKeys(column, (slot, _, text) => texts[slot] = text.ToString())!;
        return [.. texts.Zip(values, (text, value) => text ?? ClassReader.NameOf(value))];
    }

    private static double Days(DateTime time) => time == default ? double.NaN : (time - DateTime.UnixEpoch).TotalDays;

    /// <summary>The annotation that holds a key column's values, if it has one.</summary>
    public static DataViewSchema.Column? ValuesOf(DataViewSchema.Column column) =>
        InputColumn.ItemOf(column.Type) is KeyDataViewType
        && column.Annotations.Schema.GetColumnOrNull(KeyValues) is { Type: VectorDataViewType vector } values
        && CanRead(vector.ItemType)
            ? values
            : null;

    /// <summary>What each key of a column is read as, or null if the keys have no values.</summary>
    public static double[]? ValuesOfKeys(DataViewSchema.Column column, TextListener? listener = null)
    {
        if (ValuesOf(column) is not { } annotation)
        {
            return null;
        }

        using var annotations = new AnnotationRow(column.Annotations);
        Row read = For(annotations, annotation, listener).Read();
        double[] values = new double[read.Width];
        read.CopyTo(values);
        return values;
    }

    // A key is read as the value that it stands for, so two views may number the same values differently.
    // Without values it counts from 0, as it did in the file or class that it was loaded from.
    private static KeyReader Keys(DataViewRow row, DataViewSchema.Column column, TextListener? listener)
    {
        if (ValuesOf(column) is not { } annotation)
        {
            return new(CellReader.For(row, column), (key, _) => key == 0 ? double.NaN : key - 1);
        }

        string?[] texts = new string?[listener is null ? 0 : InputColumn.WidthOf(annotation)];
        double[] values = ValuesOfKeys(column, texts is [] ? null : (slot, _, text) => texts[slot] = text.ToString())!;
        return new(CellReader.For(row, column), (key, slot) =>
        {
            if (key == 0 || key > values.Length)
            {
                return double.NaN;
            }

            int index = (int)key - 1;
            if (index < texts.Length && texts[index] is { } text)
            {
                listener!(slot, values[index], text);
            }

            return values[index];
        });
    }

    private sealed class KeyReader(CellReader keys, Conversion<double> convert) : CellReader
    {
        private double[] _cells = [];

        public override Row Read()
        {
            Row row = keys.Read();
            _cells = _cells.Length == row.Width ? _cells : new double[row.Width];
            row.CopyTo(_cells);
            for (int slot = 0; slot < _cells.Length; slot++)
            {
                _cells[slot] = convert(_cells[slot], slot);
            }

            return new Row(_cells);
        }
    }

    private sealed class Converted<T>(DataViewRow row, DataViewSchema.Column column, Conversion<T> convert) : CellReader
        where T : struct
    {
        private readonly ValueGetter<T>? _scalar = column.Type is VectorDataViewType ? null : row.GetGetter<T>(column);
        private readonly ValueGetter<VBuffer<T>>? _vector =
            column.Type is VectorDataViewType ? row.GetGetter<VBuffer<T>>(column) : null;
        private T _value;
        private VBuffer<T> _buffer;
        private double[] _cells = new double[1];

        public override Row Read()
        {
            if (_scalar is not null)
            {
                _scalar(ref _value);
                _cells[0] = convert(_value, 0);
                return new Row(_cells);
            }

            _vector!(ref _buffer);
            _cells = _cells.Length == _buffer.Length ? _cells : new double[_buffer.Length];
            for (int slot = 0; slot < _cells.Length; slot++)
            {
                _cells[slot] = convert(_buffer.GetItemOrDefault(slot), slot);
            }

            return new Row(_cells);
        }
    }

    /// <summary>A column's annotations as a row, so that the same readers serve for them.</summary>
    private sealed class AnnotationRow(DataViewSchema.Annotations annotations) : DataViewRow
    {
        public override long Position => 0;

        public override long Batch => 0;

        public override DataViewSchema Schema => annotations.Schema;

        public override ValueGetter<TValue> GetGetter<TValue>(DataViewSchema.Column column) =>
            annotations.GetGetter<TValue>(column);

        public override ValueGetter<DataViewRowId> GetIdGetter() => (ref DataViewRowId id) => id = default;

        public override bool IsColumnActive(DataViewSchema.Column column) => true;
    }
}
