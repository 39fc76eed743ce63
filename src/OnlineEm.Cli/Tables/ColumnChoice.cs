namespace OnlineEm.Cli.Tables;

/// <summary>Finds the columns that the user or a model names.</summary>
internal static class ColumnChoice
{
    /// <summary>Matches names exactly or, where only one column would match, without regard to case.</summary>
    public static Func<string, TableColumn?> ByName(this TableFile table)
    {
        ILookup<string, TableColumn> alike = table.Columns.ToLookup(column => column.Name, StringComparer.OrdinalIgnoreCase);
        return name => alike[name].Count() == 1 ? alike[name].First() : alike[name].FirstOrDefault(column => column.Name == name);
    }

    /// <summary>Reads a flag's lists of names, positions from 1, and ranges of positions.</summary>
    public static TableColumn[] Choose(this TableFile table, IEnumerable<string> lists, string flag)
    {
        Func<string, TableColumn?> find = table.ByName();
        TableColumn[] chosen =
        [
            .. lists
                .SelectMany(list => find(list) is null ? list.Split(',', StringSplitOptions.TrimEntries) : [list])
                .SelectMany(Expand),
        ];
        return chosen.CountBy(column => column.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw new InputException($"{flag} names the column {Words.Quote(repeated)} twice. Name it once.")
            : chosen;

        TableColumn[] Expand(string item) =>
            find(item) is { } named ? [named]
            : Words.ParseRange(item) is var (first, last) && last <= table.Columns.Length ? table.Columns[(first - 1)..last]
            : throw new InputException(
                $"{flag} names {Words.Quote(item)}, which is no column of {table.Name}. {table.ListColumns()}"
            );
    }

    public static string ListColumns(this TableFile table) =>
        $"It has {(table.Header is null ? "no header, so its columns are" : "the columns")} {Words.List(table.Columns.Select(column => column.Name))}.";
}
