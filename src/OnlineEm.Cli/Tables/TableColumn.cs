namespace OnlineEm.Cli.Tables;

/// <summary>A column, as the first rows of its file show it.</summary>
/// <param name="Index">Its position, from 0.</param>
/// <param name="Name">A name that no other column has.</param>
/// <param name="Kind">What it is for.</param>
/// <param name="Content">How its cells are written.</param>
/// <param name="DecimalMark">
/// Null if nothing shows it. A cell must then be the same number under either mark, or a number under only one.
/// </param>
internal sealed record TableColumn(int Index, string Name, ColumnKind Kind, CellContent Content, char? DecimalMark)
{
    public static TableColumn[] All(HeaderSearch table, TableFormat format)
    {
        HeadRow[] body = [.. table.Body];
        string[] given = [.. Enumerable.Range(0, table.Width).Select(j => table.Header?.Fields.ElementAtOrDefault(j) ?? "")];
        (ColumnKind Kind, CellContent Content)[] kinds = [.. given.Select((name, j) => Classify(table, body, j, name))];

        // A column that proves no mark takes that of the others. Failing that, commas or spaces between fields suggest points
        // within them.
        char?[] marks =
        [
            .. kinds.Select(
                (kind, j) => kind.Content == CellContent.Numbers ? MostProved(body.Select(row => row.Fields[j])) : null
            ),
        ];
        bool suggestsPoint =
            table.Head.Dialect.Separator is ',' or ' '
            && body.Any(row => row.Fields.Where((_, j) => row.IsNumber[j]).Any(number => number.Contains('.')));
        char? common = marks.OfType<char>().Distinct().ToArray() switch
        {
            [char only] => only,
            [] when suggestsPoint => '.',
            _ => null,
        };

        var taken = new HashSet<string>();
        string[] names = [.. given.Select((name, j) => Unique(name, j, taken))];
        return
        [
            .. kinds.Select(
                (kind, j) => new TableColumn(j, names[j], kind.Kind, kind.Content, format.DecimalMark ?? marks[j] ?? common)
            ),
        ];
    }

    private static string Unique(string name, int index, HashSet<string> taken)
    {
        name = name.Length == 0 ? $"column{index + 1}" : name;
        while (!taken.Add(name))
        {
            name += $"_{index + 1}";
        }

        return name;
    }

    // A few words do not make a column text: they are reported when they are met.
    private static (ColumnKind, CellContent) Classify(HeaderSearch table, HeadRow[] body, int column, string name)
    {
        string[] numbers = [.. body.Where(row => row.IsNumber[column]).Select(row => row.Fields[column])];
        string[] words = [.. body.Where(row => table.IsWord(row, column)).Select(row => row.Fields[column])];
        CellContent content =
            numbers.Length > 0 && (numbers.Length >= words.Length || !words.Distinct().Skip(1).Any()) ? CellContent.Numbers
            : words.Length == 0 ? CellContent.Empty
            : numbers.Length == 0 && Array.TrueForAll(words, word => bool.TryParse(word, out _)) ? CellContent.Booleans
            : CellContent.Text;
        string[] cells = content == CellContent.Numbers ? WithoutTotal(numbers) : [.. words, .. numbers];
        return (ColumnKinds.Of(table.Header is null ? null : name, content, cells), content);
    }

    // A row of totals may sum dates and ids too, and the sum is neither.
    private static string[] WithoutTotal(string[] numbers)
    {
        double[] values = Array.ConvertAll(numbers, cell => Numbers.TryParsePlain(cell, '.', out double value) ? value : 0);
        double half = values.Sum() / 2;
        int total = values.Count(value => value != 0) > Totals.LeastTerms ? Array.IndexOf(values, half) : -1;
        return total < 0 || half == 0 ? numbers : [.. numbers[..total], .. numbers[(total + 1)..]];
    }

    private static char? MostProved(IEnumerable<string> cells) =>
        cells
            .Select(cell => Numbers.MarkProvedBy(cell))
            .OfType<char>()
            .CountBy(mark => mark)
            .OrderByDescending(count => count.Value)
            .Select(count => (char?)count.Key)
            .FirstOrDefault();
}
