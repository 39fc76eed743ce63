using Microsoft.ML;
using OnlineEm.Rows;

namespace OnlineEm.ML.Reading;

/// <summary>The training rows in an <see cref="IDataView"/>.</summary>
internal sealed class DataViewRows(IDataView data, ColumnNames names)
{
    private readonly DataViewSchema.Column _features = InputColumn.Find(data.Schema, names.Features, "feature", allowVector: true);
    private readonly DataViewSchema.Column? _weight =
        names.Weight is null ? null : InputColumn.Find(data.Schema, names.Weight, "weight", allowVector: false);

    /// <summary>The length of a row, or 0 if only the rows can tell.</summary>
    public int Width => InputColumn.WidthOf(_features);

    public static void Check(SchemaShape schema, ColumnNames names)
    {
        InputColumn.Check(schema, names.Features, "feature", allowVector: true);
        if (names.Weight is not null)
        {
            InputColumn.Check(schema, names.Weight, "weight", allowVector: false);
        }
    }

    public IRowReader Open()
    {
        DataViewRowCursor cursor = data.GetRowCursor(_weight is { } weight ? [_features, weight] : [_features]);
        return new Reader(cursor, CellReader.For(cursor, _features), _weight is null ? null : CellReader.For(cursor, _weight.Value));
    }

    private sealed class Reader(DataViewRowCursor cursor, CellReader features, CellReader? weights) : IRowReader
    {
        public bool Read(out Row row, out double weight)
        {
            bool more = cursor.MoveNext();
            row = more ? features.Read() : default;
            weight = more && weights is not null ? weights.Read().Values[0] : 1;
            return more;
        }

        public void Dispose() => cursor.Dispose();
    }
}
