using System.Globalization;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>Reads a label column of text, keys or numbers as the numbers of classes.</summary>
internal sealed class ClassReader
{
    private readonly DataViewRow _row;
    private readonly ClassList _classes;
    private readonly CellReader[] _sources;
    private readonly Dictionary<double, int> _numbers = [];
    private string? _text;

    /// <remarks>The label is the value of the first of the columns that has one.</remarks>
    public ClassReader(DataViewRow row, DataViewSchema.Column[] columns, ClassList classes)
    {
        (_row, _classes) = (row, classes);
        _sources = Array.ConvertAll(columns, column => AnyReader.For(row, column, (_, code, text) =>
            _text = double.IsNaN(code) || _numbers.ContainsKey(code) ? null : text.ToString()));
    }

    public static string NameOf(double value) => (value + 0.0).ToString(CultureInfo.InvariantCulture);

    /// <summary>The label column and, if it is a key that hides the column that it was made from, that too.</summary>
    /// <remarks>
    /// A fitted <c>MapValueToKey</c> turns a value that it has not seen into a missing key, which would hide a new class.
    /// </remarks>
    public static DataViewSchema.Column[] WithSource(DataViewSchema schema, DataViewSchema.Column label) =>
    [
        label,
        .. schema.Take(label.Index).Where(one => label.Type is KeyDataViewType && one.Name == label.Name).TakeLast(1)
            .Where(one => AnyReader.ValuesOf(label) is { } values && InputColumn.ItemOf(values.Type).Equals(one.Type)),
    ];

    public static void Check(string name, DataViewType item, bool isVector)
    {
        if (isVector || item is not (NumberDataViewType or BooleanDataViewType or TextDataViewType or KeyDataViewType))
        {
            throw InputColumn.Mismatch($"The label column '{name}' must hold one text, key, number or Boolean per row.");
        }
    }

    /// <summary>The number of the current row's class, or 0.</summary>
    public int Read()
    {
        foreach (CellReader source in _sources)
        {
            _text = null;
            if (source.Read().Values[0] is var value && !double.IsNaN(value))
            {
                return _numbers.TryGetValue(value, out int number)
                    ? number
                    : _numbers[value] = _classes.NumberOf(_text ?? NameOf(value), _row.Position);
            }
        }

        return 0;
    }
}
