using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli;

/// <summary>Notes on the columns that a fit takes or leaves out.</summary>
internal static class Advice
{
    public static IEnumerable<string> LeftOut(TableFile table, IEnumerable<TableColumn> columns) =>
        columns
            .GroupBy(column => column.Kind)
            .Select(kind =>
                $"Left out {Words.List(kind.Select(column => column.Name))}: "
                + kind.Key switch
                {
                    ColumnKind.Text => "text.",
                    ColumnKind.Booleans =>
                        $"true or false. To use them, name them in --columns or pass --family {FamilyChoices.ForFlags.Id}.",
                    ColumnKind.RowIds => "row numbers or ids. To use them, name them in --columns.",
                    ColumnKind.Empty =>
                        $"no values in the first {Words.Count(table.FirstRows.Count(), "row")}. If more follow, use --columns.",
                    _ => "not asked for.",
                }
            );

    /// <summary>Whether a column rises by one from row to row, whatever its name.</summary>
    public static bool Counts(TableFile table, TableColumn column)
    {
        long?[] cells =
        [
            .. table.FirstRows.Select(row => long.TryParse(row.Fields[column.Index], out long cell) ? cell : (long?)null),
        ];
        return cells is [not null, _, _, _, _, ..] && cells.Index().All(cell => cell.Item == cells[0] + cell.Index);
    }

    public static bool AreFlags(TableFile table, TableColumn[] columns) =>
        table.FirstRows.All(row => Array.TrueForAll(columns, column => row.Fields[column.Index] is "0" or "1" or ""));
}
