using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli;

/// <summary>Notes on the columns that a fit takes or leaves out.</summary>
internal static class Advice
{
    public static IEnumerable<string> LeftOut(TableFile table, IEnumerable<TableColumn> columns) =>
        columns
            .GroupBy(column => Reason(table, column))
            .Select(reason => $"Left out {Words.List(reason.Select(column => column.Name))}: {reason.Key}");

    /// <summary>Whether a column that passes for a quantity rises by one from row to row, perhaps starting again.</summary>
    public static bool Counts(TableFile table, TableColumn column) =>
        column.Kind == ColumnKind.Numbers && ColumnKinds.CountsUp([.. table.FirstRows.Select(row => row.Fields[column.Index])]);

    public static bool AreFlags(TableFile table, TableColumn[] columns) =>
        table.FirstRows.All(row => Array.TrueForAll(columns, column => row.Fields[column.Index] is "0" or "1" or ""));

    private static string Reason(TableFile table, TableColumn column)
    {
        const string Remedy = "To use them, name them in --columns.";
        return column.Kind switch
        {
            ColumnKind.Labels => "class labels, by the name and the few values."
                + (column.Content == CellContent.Text ? "" : $" {Remedy}"),
            ColumnKind.Dates when column.Content == CellContent.Text => "dates or times.",
            _ when column.Content == CellContent.Text => "text.",
            ColumnKind.Booleans =>
                $"true or false. To use them, name them in --columns or pass --family {FamilyChoices.ForFlags.Id}.",
            ColumnKind.RowIds => $"row numbers or ids. {Remedy}",
            ColumnKind.Counters => $"row numbers that start again. {Remedy}",
            ColumnKind.Dates => $"dates written as numbers. {Remedy}",
            ColumnKind.Codes => $"postcodes or other codes. {Remedy}",
            ColumnKind.Empty =>
                $"no values in the first {Words.Count(table.FirstRows.Count(), "row")}. If more follow, use --columns.",
            _ => "not asked for.",
        };
    }
}
