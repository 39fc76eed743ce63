using System.IO.Compression;
using System.Text;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Tests;

public sealed class TableTests : IDisposable
{
    private const string Clean = "name,größe,mass\nZoë,1.5,3750\nAnn,-2.25,12000.5\nBo,,800\nCy,40,5\n";
    private const string Body = "Zoë,1.5,3750\nAnn,-2.25,12000.5\nBo,,800\nCy,40,5\n";
    private static readonly double[] Cells = [1.5, 3750, -2.25, 12000.5, double.NaN, 800, 40, 5];

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Clean)]
    [InlineData("name,größe,mass\r\nZoë,1.5,3750\r\nAnn,-2.25,12000.5\r\nBo,NA,800\r\nCy,40,5")]
    [InlineData("name,größe,mass\rZoë,1.5,3750\rAnn,-2.25,12000.5\rBo,?,800\rCy,40,5\r")]
    [InlineData("name;größe;mass\nZoë;1,5;3.750\nAnn;-2,25;12.000,5\nBo;n/a;800\nCy;40;5\n")]
    [InlineData("sep=;\nname;größe;mass\nZoë;1,5;3 750\nAnn;\u22122,25;12\u00a0000,5\nBo;;800\nCy;40;5\n")]
    [InlineData("name\tgröße\tmass\nZoë\t1.5\t3,750\nAnn\t(2.25)\t$12,000.50\nBo\t#N/A\t8e2\nCy\t+40\t500%\n")]
    [InlineData("name|größe|mass\nZoë|1.5|3'750\nAnn|2.25-|12'000.5\nBo|NULL|800\nCy|40|5\n")]
    [InlineData("  name  größe  mass\n  Zoë   1.5    3750\n  Ann  -2.25   12000.5\n  Bo    NaN    800\n  Cy    40     5\n")]
    [InlineData(
        "\"name\",\"größe\",\"mass\"\n\"Z, \"\"o\"\"\në\",\"1,5\",\"3750\"\n\"Ann\",\"-2,25\",\"12000,5\"\n\"Bo\",\"\",\"800\"\n\"Cy\",\"40\",\"5\"\n"
    )]
    [InlineData("name, größe, mass\n5\" pipe, 1.5, 3750\nAnn, -2.25, 12000.5\n3\" pipe, , 800\nCy, 40, 5\n")]
    [InlineData(
        "Survey of 2024,,\n,,\n# by hand, twice\n\nname,größe,mass,\nZoë,1.5,3750,\n\n,,,\nAnn,-2.25,12000.5,\n// gone\nBo,,800\nCy,40,5,,\nSource: our own\n"
    )]
    [InlineData("name,größe,mass\nZoë,1.5,3750\nAnn,-2.25,12000.5\n\ufeffname,größe,mass\nBo,,800\nCy,40,5\n")]
    [InlineData("# name,größe,mass\n" + Body)]
    [InlineData("größe,mass\n" + Body)]
    [InlineData(",größe,mass\n0,1.5,3750\n1,-2.25,12000.5\n2,,800\n3,40,5\nTotal,39.25,16555.5\n")]
    public void Each_form_reads_as_the_clean_one(string text)
    {
        using TableFile table = Open(text);
        Assert.Equal(["größe", "mass"], Numeric(table).Select(column => column.Name));
        Assert.Equal(Cells, Read(table));
        Assert.Equal(Cells, Read(table));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Each_encoding_reads_as_the_clean_one_and_only_a_guess_is_reported(string name, bool marked)
    {
        Encoding encoding = Decoding.Find(name);
        byte[] bytes = [.. marked ? encoding.Preamble : [], .. encoding.GetBytes(Clean)];
        foreach (byte[] file in new[] { bytes, Gzip(bytes) })
        {
            using TableFile table = Open(file);
            Assert.Equal(["name", "größe", "mass"], table.Columns.Select(column => column.Name));
            Assert.Equal(Cells, Read(table));
            Assert.Equal(name == "windows-1252", table.Notes().Any(note => note.Contains("--encoding")));
        }
    }

    [Theory]
    [InlineData("% fat")]
    [InlineData("# of visits")]
    public void A_name_that_begins_like_a_comment_is_kept(string name)
    {
        using TableFile table = Open(name + ",x\n1.5,2\n3,5\n");
        Assert.Equal([name, "x"], table.Columns.Select(column => column.Name));
    }

    [Fact]
    public void A_named_code_page_is_used()
    {
        using TableFile table = Open(
            Decoding.Find("1251").GetBytes("рост;вес\n1,5;2\n"),
            new() { Encoding = Decoding.Find("windows-1251") }
        );
        Assert.Equal(["рост", "вес"], table.Columns.Select(column => column.Name));
    }

    [Theory]
    [InlineData(Body)]
    [InlineData("// About this\n// 3 columns, 4 rows\n\n" + Body)]
    [InlineData("Zoë;1,5;3750\nAnn;-2,25;12000,5\nBo;;800\nCy;40;5\n")]
    public void A_table_without_a_header_keeps_its_first_row(string text)
    {
        using TableFile table = Open(text);
        Assert.Equal(["column2", "column3"], Numeric(table).Select(column => column.Name));
        Assert.Equal(Cells, Read(table));
    }

    [Theory]
    [InlineData("x\n1,5\n2,5\n", new[] { 1.5, 2.5 })]
    [InlineData("x,y\n1,5\n2,5\n", new[] { 1.0, 5, 2, 5 })]
    [InlineData("1,5;2,5\n3,5;4,5\n", new[] { 1.5, 2.5, 3.5, 4.5 })]
    [InlineData("x,y\n1.234,2.345\n", new[] { 1.234, 2.345 })]
    [InlineData("x;y\n1.234;0,5\n", new[] { 1234, 0.5 })]
    [InlineData("x;y\n1,23,456;0.5\n", new[] { 123456, 0.5 })]
    [InlineData("item;price\nA;12,-\nB;12,50\n", new[] { 12, 12.5 })]
    [InlineData("date,n,price\n12 Jan 2024 10:30,3,4.5\n13 Jan 2024 11:00,2,1.5\n", new[] { 3, 4.5, 2, 1.5 })]
    [InlineData("x y\n1,5 2,5\n3,5 4,5\n", new[] { 1.5, 2.5, 3.5, 4.5 })]
    [InlineData("customer_id,PassengerId,No.,paid\n7,1,1,5\n7,2,2,6\n", new[] { 5.0, 6 })]
    [InlineData("x,name\n1.5,a\n2,b\n3,c\n4,d\n5,e\n\n15.5,Summe\n", new[] { 1.5, 2, 3, 4, 5 })]
    [InlineData("x,name\n1.5,a\n2,b\n3,c\n4,d\n5,e\n15,Total\n", new[] { 1.5, 2, 3, 4, 5, 15 })]
    [InlineData("id,x\n#1,5\n#2,6\n", new[] { 5.0, 6 })]
    public void The_rest_of_the_file_settles_what_one_cell_cannot(string text, double[] cells)
    {
        using TableFile table = Open(text);
        Assert.Equal(cells, Read(table));
    }

    [Theory]
    [InlineData("x;y\n5;1.234\n6;2.345\n", "line 2, column 'y'", "--decimal")]
    [InlineData("x,y\n5,7\n6,\"2,345\"\n", "line 3, column 'y'", "--decimal")]
    [InlineData("x;y\n5;1.5\n6;2.5\n7;3,5\n", "line 4, column 'y'", "--decimal")]
    [InlineData("land,2019,2020\nPeru,5,7\nChad,1,9\n", "line 1", "--header")]
    [InlineData("land,2020,2010\nPeru,5,7\nChad,1,9\n", "line 1", "--header")]
    [InlineData("sample,400,410,420\na,5.5,7,1\nb,1,9,2\n", "line 1", "--header")]
    [InlineData("time,x,y\n0.1,1,2,OK\n0.2,3,4,OK\n", "line 1", "3 names for 4 columns")]
    [InlineData("ratio,x\n1,2\n#DIV/0!,3\n4,5\n", "line 3, column 'ratio'", "--missing '#DIV/0!'")]
    [InlineData("0,1,2\n5.5,7,1\n1,9,2\n", "line 1", "--header")]
    [InlineData("1.5,oops,3\n5.5,7,1\n1,9,2\n", "line 1", "--no-header")]
    [InlineData("name,x\nAnn,oops\nBo,2\nCy,3\n", "line 2, column 'x'", "--missing 'oops'")]
    [InlineData("x,y\r\n\r\n1,2\r\n3,inf\r\n5,6\r\n", "line 4, column 'y'", "--missing 'inf'")]
    [InlineData("x,y\n1,none\n2,none\n3,none\n4,7\n", "line 2, column 'y'", "--missing 'none'")]
    [InlineData("n,x\n\"a\r\nb\",1\nc,2\nd,3,4\n", "line 5", "3 fields, but the table has 2")]
    [InlineData("x,y,z\n1,2,3\n4,5,7\n6,7\n", "line 4", "2 fields, but the table has 3")]
    [InlineData("n,x\na,1\n\"b,2\nc,3\n\"d\",4\n", "line 3", "--no-quotes")]
    [InlineData("\n\n", "has no rows", "--skip")]
    [InlineData("PK\u0003\u0004", "Excel", "save the sheet as CSV")]
    [InlineData("\0\0\0\0\0\0\0\0", "not text", "--encoding")]
    public void What_is_ambiguous_or_broken_is_named_with_its_remedy(string text, string place, string remedy)
    {
        string message = Refusal(text);
        Assert.Contains(place, message);
        Assert.Contains(remedy, message);
    }

    [Fact]
    public void Flags_settle_what_is_ambiguous()
    {
        double[] With(string text, TableFormat format)
        {
            using TableFile table = Open(text, format);
            return Read(table);
        }

        Assert.Equal([5, 1234], With("x;y\n5;1.234\n", new() { DecimalMark = ',' }));
        Assert.Equal([5, 1.234], With("x;y\n5;1.234\n", new() { DecimalMark = '.' }));
        Assert.Equal([5, 7], With("land,2019,2020\nPeru,5,7\n", new() { HasHeader = true }));
        Assert.Equal([2019, 2020, 5, 7], With("land,2019,2020\nPeru,5,7\n", new() { HasHeader = false }));
        Assert.Equal([1.5, 2.5], With("1,5\n2,5\n", new() { Separator = ';' }));
        Assert.Equal([3, 4], With("rows,1\r\n\"odd\r\nx,y\r\n3,4\r\n", new() { SkippedLines = 2 }));
        Assert.Equal([2], With("n,x\n!Ann,1\nBo,2\n", new() { Comment = "!" }));
        Assert.Equal([1, 2], With("n,x\n\"a,1\nb,2\n", new() { IgnoresQuotes = true }));
        Assert.Equal([double.NaN, double.NaN, 3], With("x\n-999.0\nnone\n3\n", new() { Missing = ["-999", "none"] }));
    }

    [Fact]
    public void Faults_far_beyond_the_first_rows_are_found_too()
    {
        string rows = "x;y\n" + string.Concat(Enumerable.Repeat("12;34\n", 300_000));
        Assert.Contains("line 300002, column 'y': 'oops'", Refusal(rows + "1;oops\n"));
        Assert.Contains("line 300002, column 'y': '1.234' could be", Refusal(rows + "1;1.234\n"));
        using TableFile table = Open(rows + "1;2,5\n");
        Assert.Equal(2.5, Read(table)[^1]);
    }

    [Fact]
    public void The_limits_are_refused_and_the_largest_sizes_within_them_are_read()
    {
        static string Row(string cell, int count) => string.Join(",", Enumerable.Repeat(cell, count)) + "\n";
        string tooLong = new('a', FieldReader.LongestRow + 1);
        Assert.Contains("line 1: the row has more than the limit of 65,536", Refusal(Row("1.5", FieldReader.MostFields + 1)));
        Assert.Contains("line 1: the row is longer than the limit", Refusal(tooLong + tooLong + tooLong));
        Assert.Contains(
            "line 300002: the row is longer",
            Refusal("x,y\n" + string.Concat(Enumerable.Repeat("12,34\n", 300_000)) + string.Concat(Enumerable.Repeat(tooLong, 5)))
        );
        using TableFile table = Open(Row("x", FieldReader.MostFields) + Row("1.5", FieldReader.MostFields));
        Assert.Equal(FieldReader.MostFields, Read(table).Length);
    }

    [Fact]
    public void Numbers_are_read_to_the_last_bit()
    {
        var random = new Random(1);
        double[] values =
        [
            .. Enumerable.Range(0, 5000).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30))),
        ];
        values = [.. values, .. values.Select(value => double.Parse(value.ToString($"G{random.Next(1, 16)}", null), null))];
        foreach (char mark in ".,")
        {
            using TableFile table = Open(
                "x;y\n" + string.Concat(values.Chunk(2).Select(pair => $"{pair[0]:R};{pair[1]:R}\n".Replace('.', mark)))
            );
            Assert.Equal(values, Read(table));
        }
    }

    [Theory]
    [InlineData("1e")]
    [InlineData("1.2.3")]
    [InlineData("12,34,5")]
    [InlineData("2024-01-05")]
    [InlineData("31.01.2024")]
    [InlineData("12:30")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("--5")]
    [InlineData("1e999")]
    [InlineData("0x10")]
    [InlineData("5 kg")]
    [InlineData("+")]
    [InlineData("%")]
    [InlineData("e5")]
    public void Other_text_is_no_number(string text) => Assert.False(Numbers.IsNumber(text));

    internal static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    private static TableColumn[] Numeric(TableFile table) =>
        Array.FindAll(table.Columns, column => column.Kind == ColumnKind.Numbers);

    private static double[] Read(TableFile table)
    {
        var cells = new List<double>();
        TableColumn[] columns = Numeric(table);
        using TableReader rows = table.Read();
        while (rows.Read())
        {
            cells.AddRange(columns.Select(rows.GetNumber));
        }

        return [.. cells];
    }

    private string Refusal(string text) =>
        Assert
            .Throws<InputException>(() =>
            {
                using TableFile table = Open(text);
                Read(table);
            })
            .Message;

    private TableFile Open(string text, TableFormat format = null) => Open(Encoding.UTF8.GetBytes(text), format);

    private TableFile Open(byte[] bytes, TableFormat format = null)
    {
        string path = _folder[Path.GetRandomFileName()];
        File.WriteAllBytes(path, bytes);
        return new TableFile(new ByteSource(path, rereadable: true), format ?? new());
    }
}
