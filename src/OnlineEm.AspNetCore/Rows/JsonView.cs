using System.Text.Json;
using Microsoft.ML;

namespace OnlineEm.AspNetCore.Rows;

/// <summary>A request's rows as a data view, to learn from.</summary>
internal sealed class JsonView(RowLayout layout, JsonElement[] rows) : IDataView
{
    public bool CanShuffle => false;

    public DataViewSchema Schema => layout.Schema;

    public long? GetRowCount() => rows.Length;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
        new JsonCursor(layout).Load(rows);

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded)];
}
