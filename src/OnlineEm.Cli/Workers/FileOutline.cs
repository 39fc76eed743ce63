using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>A worker's file, as its first rows show it.</summary>
/// <param name="Name">Its name in the worker's folder.</param>
/// <param name="Columns">Its columns' names.</param>
/// <param name="Contents">How each column's cells are written.</param>
/// <param name="Spellings">For each column, how it first spells those of true, false, yes and no that it has.</param>
/// <param name="Header">The names as the file gives them, some perhaps empty, or null if it has none.</param>
/// <param name="Revision">Its length and the time when it was written.</param>
[GenerateSerializer, Immutable, Alias("OnlineEm.Cli.FileOutline")]
internal sealed record FileOutline(
    string Name, string[] Columns, CellContent[] Contents, string[][] Spellings, string[]? Header, string Revision)
{
    public static FileOutline Of(TableFile table, string revision) => new(
        table.Name,
        Array.ConvertAll(table.Columns, column => column.Name),
        Array.ConvertAll(table.Columns, column => column.Content),
        Array.ConvertAll(table.Columns, column => FirstSpellings(table.FirstRows.Select(row => row.Fields[column.Index]))),
        table.Header?.Fields,
        revision);

    public static string[] FirstSpellings(IEnumerable<string> cells) =>
        [.. cells.Intersect(LevelReader.FlagWords, StringComparer.OrdinalIgnoreCase)];
}
