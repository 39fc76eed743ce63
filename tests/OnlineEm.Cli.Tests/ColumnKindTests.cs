using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Tests;

public sealed class ColumnKindTests : TableTestBase
{
    private static readonly DateTime FirstDay = new(2023, 10, 1);

    private static readonly Dictionary<string, Func<int, object>> Cells = new()
    {
        ["counting"] = i => i + 1,
        ["restarting"] = i => i % 25,
        ["filtered twice"] = i => (3 * (i % 50)) + (i % 2),
        ["0 to 2"] = i => i * i % 7 % 3,
        ["1 to 5"] = i => 1 + (i * i % 11 % 5),
        ["years"] = i => 1920 + i,
        ["fractions"] = i => i / 8.0,
        ["five digits"] = i => 20_000 + (i * 7919 % 30_000),
        ["eight digits"] = i => 19_000_000 + (i * 17_389),
        ["yyyymmdd"] = i => $"{FirstDay.AddDays(i):yyyyMMdd}",
        ["grouped"] = i => $"\"{20_240_101 + (i % 28):N0}\"",
        ["dmmyyyy"] = i => $"{FirstDay.AddDays(i):dMMyyyy}",
        ["unix"] = i => 1_700_000_000_000 + (i * 86_400_000L),
        ["iso"] = i => $"{FirstDay.AddHours(i):s}",
        ["postcodes"] = i => $"{501 + (i % 7 * 9000):D5}",
        ["colours"] = i => i % 3 == 0 ? "red" : "blue",
        ["names"] = i => $"Person {i}",
        ["flags"] = i => i % 3 == 0,
    };

    [Theory]
    [InlineData("when", "yyyymmdd", "Dates")]
    [InlineData("date", "grouped", "Dates")]
    [InlineData("BirthDate", "dmmyyyy", "Dates")]
    [InlineData("order_date", "five digits", "Dates")]
    [InlineData("created_at", "unix", "Dates")]
    [InlineData("when", "iso", "Dates")]
    [InlineData("ZIP Code", "postcodes", "Codes")]
    [InlineData("Account Number", "eight digits", "Codes")]
    [InlineData("Sample Number", "restarting", "Counters")]
    [InlineData("", "restarting", "Counters")]
    [InlineData("Unnamed: 0", "filtered twice", "Counters")]
    [InlineData("RowNumber", "counting", "RowIds")]
    [InlineData("customerID", "five digits", "RowIds")]
    [InlineData("name", "names", "RowIds")]
    [InlineData("Label", "0 to 2", "Labels")]
    [InlineData("true_class", "colours", "Labels")]
    [InlineData("target", "flags", "Labels")]
    [InlineData("colour", "colours", "Text")]
    [InlineData("member", "flags", "Booleans")]
    public void What_is_no_quantity_is_told_apart(string name, string cells, string kind) =>
        Assert.Equal(kind, KindOf(name, cells).ToString());

    [Theory]
    [InlineData("year", "years")]
    [InlineData("date", "years")]
    [InlineData("age", "counting")]
    [InlineData("hour", "restarting")]
    [InlineData("rating", "1 to 5")]
    [InlineData("Number", "1 to 5")]
    [InlineData("travel class", "1 to 5")]
    [InlineData("target", "fractions")]
    [InlineData("target", "five digits")]
    [InlineData("population", "eight digits")]
    [InlineData("sales_to_date", "five digits")]
    [InlineData("time", "five digits")]
    [InlineData("Reynolds number", "five digits")]
    [InlineData("lines of code", "five digits")]
    [InlineData("zip size", "five digits")]
    [InlineData("phone", "0 to 2")]
    [InlineData("NO", "five digits")]
    [InlineData("lipid", "five digits")]
    public void A_quantity_stays_one_whatever_it_resembles(string name, string cells) =>
        Assert.Equal(ColumnKind.Numbers, KindOf(name, cells));

    [Theory]
    [InlineData(",0,1|0,3.5,7|1,2.5,9|2,4.5,8", 3, 2)]
    [InlineData(",0|0,3.5|1,2.5|2,4.5", 3, 1)]
    [InlineData(",0,1|1,1,0|0,0,1|1,1,1|0,0,0", 5, 3)]
    public void The_default_names_of_pandas_are_a_header_only_above_an_index(string lines, int rows, int columns)
    {
        using TableFile table = Open(lines.Split('|'));
        double[][] read = Read(table);
        Assert.Equal((rows, columns), (read.Length, read[0].Length));
    }

    [Theory]
    [InlineData("a,b|red,blue|red,red", false)]
    [InlineData("first name,at|Ann Lee,10:30|Bo Li,11:00", false)]
    [InlineData("a:b|1.5:2|3:4.5", true)]
    public void The_separator_is_in_doubt_only_if_a_column_looks_like_several(string lines, bool isInDoubt)
    {
        using TableFile table = Open(lines.Split('|'));
        Assert.Equal(isInDoubt, table.IsSeparatorInDoubt);
    }

    [Fact]
    public void A_label_is_left_out_unless_named_and_a_percentage_is_echoed_plainly()
    {
        Save("t.csv", "Label,x,share\n" + string.Concat(Enumerable.Range(0, 20).Select(i => $"{i % 2},{i * i % 7}.5,{i}%\n")));
        Assert.Matches("Left out Label: .*--columns", Run("fit", "t.csv", "-k", "1", "-o", "m.zip").Errors);
        Assert.Equal("0.01", Run("score", "m.zip", "t.csv").Rows[2][2]);
        Assert.DoesNotContain("Left out Label", Run("fit", "t.csv", "-k", "1", "--columns", "Label,x").Errors);
    }

    private ColumnKind KindOf(string name, string cells)
    {
        using TableFile table = Open([$"{name},x", .. Enumerable.Range(0, 100).Select(i => $"{Cells[cells](i)},{i % 9}.5")]);
        return table.Columns[0].Kind;
    }
}
