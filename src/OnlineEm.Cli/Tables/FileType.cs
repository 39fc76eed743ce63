namespace OnlineEm.Cli.Tables;

/// <summary>What a file's first bytes show it to be. Its name plays no part.</summary>
internal enum FileType
{
    Text,
    Workbook,
    Parquet,
}
