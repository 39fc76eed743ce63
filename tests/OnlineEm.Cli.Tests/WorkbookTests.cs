using System.IO.Compression;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Tests;

/// <summary>The workbooks are written here as SpreadsheetML, with no help from the library that reads them.</summary>
public sealed class WorkbookTests : TableTestBase
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly string Survey = Rows(
        ["Survey of 2024"],
        [],
        ["name", "mass", "member", "seen"],
        ["Ann \"A\"\nLee", 1.234, true, new DateTime(2024, 1, 31)],
        ["Bo", null, false, new DateTime(2024, 2, 1, 12, 0, 0)],
        ["Cy", new Raw("t='e'><f>1/0</f><v>#DIV/0!</v>"), true, null],
        ["Di", new Raw("><f>1/3</f><v>0.33333333333333331</v>"), true, null],
        ["Ed", new Raw("><f>B4</f><v/>"), false, null],
        ["Flo", "12.5", false, null]
    );

    [Fact]
    public void A_sheet_is_read_below_its_title_with_each_type_of_cell()
    {
        using TableFile table = Open(Workbook(Survey));
        Assert.Equal(["name", "mass", "member", "seen"], table.Columns.Select(column => column.Name));
        Assert.Equal(
            [ColumnKind.RowIds, ColumnKind.Numbers, ColumnKind.Booleans, ColumnKind.Dates],
            table.Columns.Select(column => column.Kind)
        );
        Assert.Equal(["Ann \"A\"\nLee", "1.234", "TRUE", "2024-01-31"], table.FirstRows.First().Fields);
        Assert.Equal("2024-02-01 12:00:00", table.FirstRows.ElementAt(1).Fields[3]);
        double[] masses = [1.234, double.NaN, double.NaN, 1.0 / 3, double.NaN, 12.5];
        Assert.Equal(masses, Read(table).Select(row => row[0]));
        Assert.Equal(masses, Read(table).Select(row => row[0]));
        Assert.Contains(table.Notes(), note => note.Contains("1 cell, from B6, with a formula error"));
        Assert.Contains(table.Notes(), note => note.Contains("1 cell, from B8, with a formula but no value"));
    }

    [Fact]
    public void The_first_sheet_with_cells_is_read_unless_another_is_named()
    {
        byte[] book = Workbook("", Rows(["x"], [1.5]), Rows(["x"], [2.5]));
        using TableFile first = Open(book),
            named = Open(book, new() { Sheet = "s3" }),
            numbered = Open(book, new() { Sheet = "3" });
        Assert.Equal([1.5, 2.5, 2.5], new[] { first, named, numbered }.Select(table => Read(table)[0][0]));
        Assert.Contains("--sheet: S3", Assert.Single(first.Notes()));
        Assert.Contains("S1, S2, S3", Refusal(book, new() { Sheet = "4" }));
        Assert.Contains("--sheet has no meaning", Refusal("x\n1\n"u8.ToArray(), new() { Sheet = "1" }));
    }

    [Fact]
    public void A_bad_cell_is_named_by_its_row_in_the_sheet()
    {
        byte[] book = Workbook(Rows(["title"], ["note", "x"], ["two\nlines", 1.5], [], ["b", "oops"], ["c", 2.5]));
        Assert.Contains("row 5, column 'x': 'oops'", Refusal(book));
        Assert.Contains("row 5, column 'x': 'oops'", Refusal(book, new() { SkippedLines = 1 }));
    }

    [Fact]
    public void What_is_damaged_or_beyond_a_limit_is_refused()
    {
        Assert.Contains("no sheet that can be read", Refusal(Workbook()));
        Assert.Contains("200 times its size", Refusal(Workbook(new string(' ', 20 << 20))));
        Assert.Contains("200,000,000 cells", Refusal(Workbook("<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>")));
        Assert.Contains("save the sheet as CSV", Refusal(Workbook(Survey)[..^30]));
        Assert.Contains("save the sheet as CSV", Refusal(Workbook("<row><c")));
    }

    [Fact]
    public void A_workbook_may_come_through_a_pipe()
    {
        byte[] book = Workbook(Rows([["x"], .. Enumerable.Range(0, 3000).Select(i => new object[] { i % 4 })]));
        Assert.Equal(0, Pipe(book, "fit", "-", "-k", "1", "-o", "m.zip").ExitCode);
        Assert.Equal(3001, Pipe(book, "score", "m.zip", "-", "--sheet", "S1").Rows.Length);
    }

    private static string Rows(params object[][] rows)
    {
        static string Cell(object cell) =>
            cell switch
            {
                string text => $"t='inlineStr'><is><t>{text}</t></is>",
                bool flag => $"t='b'><v>{(flag ? 1 : 0)}</v>",
                DateTime date => $"s='1'><v>{date.ToOADate()}</v>",
                Raw raw => raw.Xml,
                _ => $"><v>{cell}</v>",
            };
        return string.Concat(
            rows.Select(
                (row, i) =>
                    $"<row r='{i + 1}'>"
                    + string.Concat(
                        row.Select((cell, j) => cell is null ? "" : $"<c r='{(char)('A' + j)}{i + 1}' {Cell(cell)}</c>")
                    )
                    + "</row>"
            )
        );
    }

    private static byte[] Workbook(params string[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string path, string xml)
            {
                using var part = new StreamWriter(zip.CreateEntry(path, CompressionLevel.SmallestSize).Open());
                part.Write(xml);
            }

            string Each(Func<int, string> xml) => string.Concat(Enumerable.Range(1, sheets.Length).Select(xml));
            Add(
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Relations}'><sheets>"
                    + Each(i => $"<sheet name='S{i}' sheetId='{i}' r:id='rId{i}'/>")
                    + "</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + Each(i => $"<Relationship Id='rId{i}' Type='{Relations}/worksheet' Target='worksheets/sheet{i}.xml'/>")
                    + "</Relationships>"
            );
            Add("xl/styles.xml", $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>");
            foreach ((int i, string rows) in sheets.Index())
            {
                Add($"xl/worksheets/sheet{i + 1}.xml", $"<worksheet {Main}><sheetData>{rows}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    private string Refusal(byte[] bytes, TableFormat format = null) =>
        Assert
            .Throws<InputException>(() =>
            {
                using TableFile table = Open(bytes, format);
                Read(table);
            })
            .Message;

    private sealed record Raw(string Xml);
}
