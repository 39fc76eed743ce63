using Microsoft.ML;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>A worker's file as ML.NET data. Each cursor opens the file for itself, and closes it.</summary>
internal sealed class FileView : IDataView
{
    private readonly DataFolder _folder;
    private readonly string _name;
    private readonly Layout _layout;

    public FileView(DataFolder folder, string name, Layout layout)
    {
        (_folder, _name, _layout) = (folder, name, layout);
        var schema = new DataViewSchema.Builder();
        Array.ForEach(layout.Columns, column => schema.AddColumn(column.Name, column.Type(), column.Annotations()));
        Schema = schema.ToSchema();
    }

    public DataViewSchema Schema { get; }

    public bool CanShuffle => false;

    public long? GetRowCount() => null;

    public DataViewRowCursor GetRowCursor(IEnumerable<DataViewSchema.Column> columnsNeeded, Random? rand = null)
    {
        TableFile table = _folder.OpenTable(_name, _layout.Format);
        try
        {
            Dictionary<string, TableColumn> columns = table.Columns.ToDictionary(column => column.Name);
            var view = new TableView(table, _layout.Columns.Select(column => column.Bind(table, columns)), CancellationToken.None)
            {
                AfterReading = isWhole =>
                {
                    if (isWhole)
                    {
                        _folder.Notes[_name] = [.. table.Notes()];
                    }

                    table.Dispose();
                },
            };
            return view.GetRowCursor(columnsNeeded);
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public DataViewRowCursor[] GetRowCursorSet(IEnumerable<DataViewSchema.Column> columnsNeeded, int n, Random? rand = null) =>
        [GetRowCursor(columnsNeeded)];
}
