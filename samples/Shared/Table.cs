using System.Globalization;

namespace OnlineEm.Shared;

/// <summary>One of the small, clean CSV files that are copied beside the program.</summary>
/// <param name="Rows">[rows, width]: the first columns.</param>
/// <param name="Width">The number of columns taken.</param>
/// <param name="Labels">The last column.</param>
internal sealed record Table(double[] Rows, int Width, string[] Labels)
{
    public static Table Iris => Load("iris.csv", 4);

    public static Table Wreath => Load("wreath.csv", 2);

    public static Table Penguins => Load("penguins.csv", 4);

    public static Table Load(string name, int width)
    {
        string[][] lines =
        [
            .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Data", name)).Skip(1).Select(line => line.Split(',')),
        ];
        double[] rows =
        [
            .. lines.SelectMany(line => line[..width]).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
        ];
        return new Table(rows, width, [.. lines.Select(line => line[^1])]);
    }
}
