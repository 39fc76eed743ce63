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
    /// <summary>What a text column makes of a cell. Unset, it is the cell as it stands.</summary>
    public Func<ReadOnlySpan<char>, string> TextOf { get; init; } = cell => cell.ToString();

    public static BoundColumn Number(TableColumn column) => new(column.Name, NumberDataViewType.Double, [column]);
}
