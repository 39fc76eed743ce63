using System.Text;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Tests;

/// <summary>Reads tables in this process, from files in a folder of the test's own.</summary>
public abstract class TableTestBase : ToolTestBase
{
    private protected TableFile Open(IEnumerable<string> lines, TableFormat format = null) =>
        Open(Encoding.UTF8.GetBytes(string.Join('\n', lines)), format);

    private protected TableFile Open(byte[] bytes, TableFormat format = null)
    {
        string path = PathOf(Path.GetRandomFileName());
        File.WriteAllBytes(path, bytes);
        var source = new ByteSource(path, rereadable: true);
        try
        {
            return new TableFile(source, format ?? new());
        }
        catch (InputException)
        {
            source.Dispose();
            throw;
        }
    }

    /// <summary>Each row's quantities.</summary>
    private protected static double[][] Read(TableFile table)
    {
        var all = new List<double[]>();
        using TableReader rows = table.Read();
        while (rows.Read())
        {
            all.Add([.. table.Columns.Where(column => column.Kind == ColumnKind.Numbers).Select(rows.GetNumber)]);
        }

        return [.. all];
    }
}
