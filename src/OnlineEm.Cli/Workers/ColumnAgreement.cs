using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>What the files of one job must have in common.</summary>
internal static class ColumnAgreement
{
    /// <summary>Refuses a column that some file lacks, or that holds numbers in one file and words in another.</summary>
    /// <remarks>The levels of one of the <c>categories</c> may be both.</remarks>
    public static void Require(FileOutline[] files, IEnumerable<string> columns, string[] categories)
    {
        Dictionary<string, CellContent>[] contents =
            Array.ConvertAll(files, file => file.Columns.Zip(file.Contents).ToDictionary());
        foreach (string column in columns)
        {
            string? FirstWith(Func<CellContent?, bool> holds) =>
                files.Where((_, i) => holds(contents[i].TryGetValue(column, out CellContent content) ? content : null))
                    .FirstOrDefault()?.Name;

            if (FirstWith(content => content is null) is { } lacking)
            {
                throw new InputException(
                    $"{lacking} has no column {Words.Quote(column)}, unlike {FirstWith(content => content is not null)}. "
                        + "Give every file the same columns, or leave this one out with --exclude.");
            }

            if (!categories.Contains(column) && FirstWith(content => content is CellContent.Numbers) is { } numeric
                && FirstWith(content => content is CellContent.Text or CellContent.Booleans) is { } worded)
            {
                throw new InputException(
                    $"The column {Words.Quote(column)} holds text in {worded}, but numbers in {numeric}. Correct the file, pass "
                        + "a word that marks a gap to --missing, or leave the column out with --exclude.");
            }
        }
    }

    /// <summary>One spelling for each of true, false, yes and no in a column: the first met, or else lower case.</summary>
    public static string[] Spellings(FileOutline[] files, string column) => FileOutline.FirstSpellings(
        files.SelectMany(file => file.Spellings[Array.IndexOf(file.Columns, column)]).Concat(LevelReader.FlagWords));
}
