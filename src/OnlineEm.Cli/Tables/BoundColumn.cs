using Microsoft.ML;
using Microsoft.ML.Data;

namespace OnlineEm.Cli.Tables;

/// <summary>An ML.NET column, and the table's columns that fill it: one, or one per slot of a vector.</summary>
internal sealed record BoundColumn(
    string Name,
    DataViewType Type,
    TableColumn[] Cells,
    DataViewSchema.Annotations? Annotations = null
)
{
    public static BoundColumn Number(TableColumn column) => new(column.Name, NumberDataViewType.Double, [column]);
}
