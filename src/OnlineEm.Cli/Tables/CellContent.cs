namespace OnlineEm.Cli.Tables;

/// <summary>How a column's cells are written, whatever they stand for.</summary>
internal enum CellContent
{
    Empty,
    Numbers,
    Booleans,
    Text,
}
