namespace OnlineEm.Cli.Tables;

internal enum ColumnKind
{
    Numbers,
    Text,

    /// <summary>TRUE and FALSE, which are read as 1 and 0.</summary>
    Booleans,

    /// <summary>Nothing but missing values, in the rows that were looked at.</summary>
    Empty,

    /// <summary>Whole numbers under a name such as "customer_id", or distinct ones under "No." or no name.</summary>
    RowIds,
}
