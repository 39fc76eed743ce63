using System.Text;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>The first rows of several files as one table, so that columns are chosen as if the files were joined.</summary>
internal static class JoinedHead
{
    // The characters of a wide table that are worth fetching. A local file is judged by as many.
    private const int Enough = 1 << 20;

    private static readonly TableFormat Csv =
        new() { Separator = ',', SkippedLines = 0, KeepsTotals = true, Encoding = Encoding.UTF8 };

    /// <param name="name">What messages call the table.</param>
    /// <param name="files">The files, in order.</param>
    /// <param name="firstRows">Fetches a file's first rows. It is called for no more files than are needed.</param>
    /// <param name="missing">The user's marks of missing values.</param>
    public static TableFile Of(string name, FileOutline[] files, Func<FileOutline, string[][]> firstRows, string[] missing)
    {
        string[] columns = [.. files.SelectMany(file => file.Columns).Distinct()];

        // A column without a name may be the rows' numbers, so the name that was made up for it must not be taken as given.
        bool hasHeader = Array.Exists(files, file => file.Header is not null);
        string Given(string column, int j) =>
            j < files[0].Columns.Length && files[0].Header?.ElementAtOrDefault(j) is "" ? "" : column;
        var text = new StringBuilder(hasHeader ? Line(columns.Select(Given)) + "\n" : "");
        for (int i = 0, rows = 0; i < files.Length && rows < Head.MostRows && text.Length < Enough; i++)
        {
            Dictionary<string, int> places = files[i].Columns.Index().ToDictionary(one => one.Item, one => one.Index);
            foreach (string[] row in firstRows(files[i]))
            {
                text.AppendLine(Line(columns.Select(column => places.TryGetValue(column, out int j) ? row[j] : "")));
                rows++;
            }
        }

        var bytes = new MemoryStream(Encoding.UTF8.GetBytes($"{text}"));
        return new TableFile(new ByteSource(name, bytes), Csv with { Missing = missing, HasHeader = hasHeader });
    }

    private static string Line(IEnumerable<string> cells) =>
        string.Join(',', cells.Select(cell => $"\"{cell.Replace("\"", "\"\"")}\""));
}
