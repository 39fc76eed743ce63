using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli;

/// <summary>Notes on the columns that a fit takes or leaves out.</summary>
internal static class Advice
{
    public const string NotAskedFor = "not asked for.";

    /// <summary>One note for each reason.</summary>
    public static Decision[] LeftOut(IEnumerable<TableColumn> columns, Func<TableColumn, string> reasonFor) =>
        [
            .. columns
                .GroupBy(reasonFor, column => column.Name)
                .Select(names => new Decision(Decision.LeftOut, $"Left out {Words.List(names)}: {names.Key}", [.. names])),
        ];

    /// <summary>Whether a column that passes for a quantity rises by one from row to row, perhaps starting again.</summary>
    public static bool Counts(TableFile table, TableColumn column) =>
        column.Kind == ColumnKind.Numbers && ColumnKinds.CountsUp([.. table.FirstRows.Select(row => row.Fields[column.Index])]);

    public static bool AreFlags(TableFile table, TableColumn[] columns) =>
        table.FirstRows.All(row => Array.TrueForAll(columns, column => row.Fields[column.Index] is "0" or "1" or ""));

    /// <summary>Why <c>fit</c>, which takes only numbers, leaves a column out.</summary>
    public static string WhyNotFitted(TableFile table, TableColumn column) =>
        column.Kind switch
        {
            ColumnKind.Text => "text. To use it, run onlineem cluster.",
            ColumnKind.Booleans =>
                "true or false. To use them, run onlineem cluster, name them in --columns "
                    + $"or pass --family {FamilyChoices.ForFlags.Id}.",
            _ => Reason(table, column, column.Content == CellContent.Text ? "" : " To use them, name them in --columns."),
        };

    public static string WhyNotClustered(TableFile table, TableColumn column) =>
        Reason(
            table,
            column,
            column is { Kind: ColumnKind.RowIds, Content: CellContent.Text } ? ""
            : column.Content == CellContent.Numbers && column.Kind is not (ColumnKind.Codes or ColumnKind.Labels)
                ? " To use them, name them in --numbers."
            : " To use them, name them in --categories."
        );

    private static string Reason(TableFile table, TableColumn column, string remedy) =>
        column.Kind switch
        {
            ColumnKind.Labels => $"class labels, by the name and the few values.{remedy}",
            ColumnKind.Dates when column.Content == CellContent.Text => "dates or times.",
            ColumnKind.RowIds when column.Content == CellContent.Text =>
                $"text that seldom repeats, such as names or ids.{remedy}",
            ColumnKind.RowIds => $"row numbers or ids.{remedy}",
            ColumnKind.Counters => $"row numbers that start again.{remedy}",
            ColumnKind.Dates => $"dates written as numbers.{remedy}",
            ColumnKind.Codes => $"postcodes or other codes.{remedy}",
            ColumnKind.Empty =>
                $"no values in the first {Words.Count(table.FirstRows.Count(), "row")}. If more follow, use --columns.",
            _ => NotAskedFor,
        };
}
