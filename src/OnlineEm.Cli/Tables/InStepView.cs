using Microsoft.ML;

namespace OnlineEm.Cli.Tables;

/// <summary>
/// Transformed rows that keep in step with the table's reader, so that the reader's line and cells are those of the cursor's row.
/// A plain cursor would read ahead on other threads; a set of one does not.
/// </summary>
internal sealed class InStepView(IDataView rows) : IDataView
{
    public DataViewSchema Schema => rows.Schema;

    public bool CanShuffle => false;

    public long? GetRowCount() => null;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null) =>
        rows.GetRowCursorSet(columnsNeeded, 1).Single();

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded)];
}
