namespace OnlineEm.Cli.Tables;

internal enum ColumnKind
{
    Numbers,
    Text,

    /// <summary>Nothing but missing values, in the rows that were looked at.</summary>
    Empty,

    /// <summary>Whole numbers that all differ, under no name or one such as "id".</summary>
    RowIds,
}
