using System.Text.RegularExpressions;

namespace OnlineEm.Cli.Tables;

/// <summary>A column, as the first rows of its file show it.</summary>
/// <param name="Index">Its position, from 0.</param>
/// <param name="Name">A name that no other column has.</param>
/// <param name="Kind">What it holds.</param>
/// <param name="DecimalMark">
/// Null if nothing shows it. A cell must then be the same number under either mark, or a number under only one.
/// </param>
internal sealed partial record TableColumn(int Index, string Name, ColumnKind Kind, char? DecimalMark)
{
    public static TableColumn[] All(HeaderSearch table, TableFormat format)
    {
        HeadRow[] body = [.. table.Body];
        string[] given = [.. Enumerable.Range(0, table.Width).Select(j => table.Header?.Fields.ElementAtOrDefault(j) ?? "")];
        ColumnKind[] kinds = [.. given.Select((name, j) => Classify(table, body, j, name))];

        // A column that proves no mark takes that of the others. Failing that, commas or spaces between fields suggest points
        // within them.
        char?[] marks =
        [
            .. kinds.Select((kind, j) => kind == ColumnKind.Numbers ? MostProved(body.Select(row => row.Fields[j])) : null),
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
        return
        [
            .. given.Select(
                (name, j) => new TableColumn(j, Unique(name, j, taken), kinds[j], format.DecimalMark ?? marks[j] ?? common)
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
    private static ColumnKind Classify(HeaderSearch table, HeadRow[] body, int column, string name)
    {
        int numbers = body.Count(row => row.IsNumber[column]);
        string[] words = [.. body.Where(row => table.IsWord(row, column)).Select(row => row.Fields[column])];
        if (numbers == 0)
        {
            return words.Length == 0 ? ColumnKind.Empty
                : Array.TrueForAll(words, word => bool.TryParse(word, out _)) ? ColumnKind.Booleans
                : ColumnKind.Text;
        }

        string[] whole = [.. body.Select(row => row.Fields[column]).Where(cell => long.TryParse(cell, out _))];
        bool areIds =
            table.Header is not null
            && whole.Length == numbers
            && (IdName().IsMatch(name) || (CounterName().IsMatch(name) && numbers > 1 && whole.Distinct().Count() == numbers));
        return numbers < words.Length && words.Distinct().Skip(1).Any() ? ColumnKind.Text
            : areIds ? ColumnKind.RowIds
            : ColumnKind.Numbers;
    }

    [GeneratedRegex(@"(^|[^A-Za-z])(?i:id)$|[a-z]I[dD]$")]
    private static partial Regex IdName();

    [GeneratedRegex(@"^(|#|index|row|rownames|unnamed: 0)$|(^|[^a-z])(no|nr)\.?$", RegexOptions.IgnoreCase)]
    private static partial Regex CounterName();

    private static char? MostProved(IEnumerable<string> cells) =>
        cells
            .Select(cell => Numbers.MarkProvedBy(cell))
            .OfType<char>()
            .CountBy(mark => mark)
            .OrderByDescending(count => count.Value)
            .Select(count => (char?)count.Key)
            .FirstOrDefault();
}
