using System.CommandLine;
using System.Text;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags that settle a file's form, for every command that reads a table.</summary>
internal sealed class TableFlags
{
    private readonly Option<string[]> _missing = Flags.Many(
        "--missing",
        "mark",
        "A further mark of a missing value, such as -999. It may be repeated."
    );
    private readonly Option<char?> _decimal = Flags.Parsed<char?>(
        "--decimal",
        "point|comma",
        "The decimal mark.",
        "point or comma",
        text =>
            text switch
            {
                "point" or "." => '.',
                "comma" or "," => ',',
                _ => null,
            }
    );
    private readonly Option<char?> _separator = Flags.Parsed(
        "--separator",
        "name",
        "What divides fields: comma, semicolon, tab, pipe, space or a character.",
        "comma, semicolon, tab, pipe, space or a punctuation mark",
        ParseSeparator
    );
    private readonly Option<Encoding?> _encoding = Flags.Parsed(
        "--encoding",
        "name",
        "The text's encoding, such as windows-1251 or shift_jis.",
        "the name or code page of an encoding, such as windows-1251",
        Decoding.Find
    );
    private readonly Option<bool> _header = new("--header") { Description = "The table begins with the columns' names." };
    private readonly Option<bool> _noHeader = new("--no-header") { Description = "The table begins with data." };
    private readonly Option<int?> _skip = Flags.Number("--skip", "The number of lines above the table.", 0, int.MaxValue - 1);
    private readonly Option<string?> _comment = Flags.Parsed(
        "--comment",
        "text",
        "Pass over lines that begin with this.",
        "some text",
        text => text is "" ? null : text
    );
    private readonly Option<bool> _noQuotes = new("--no-quotes") { Description = "Double quotes are ordinary characters." };
    private readonly Option<string?> _sheet = Flags.Text("--sheet", "name", "A workbook's sheet, by name or position from 1.");
    private readonly Option<bool> _keepTotals = new("--keep-totals") { Description = "Rows that look like sums are data." };

    public TableFlags() =>
        _header.Validators.Add(result =>
        {
            if (result.GetValue(_header) && result.GetValue(_noHeader))
            {
                result.AddError("--header and --no-header contradict each other. Pass one.");
            }
        });

    public Option[] All =>
        [_missing, _sheet, _separator, _decimal, _encoding, _header, _noHeader, _skip, _comment, _noQuotes, _keepTotals];

    public TableFile Open(ParseResult given, string path, bool rereadable, params string[] savedMarks) =>
        new(new ByteSource(path, rereadable), Read(given, savedMarks));

    public TableFormat Read(ParseResult given, params string[] savedMarks) => new()
    {
        Missing = [.. savedMarks.Union((given.GetValue(_missing) ?? []).Select(mark => mark.Trim()))],
        Separator = given.GetValue(_separator),
        DecimalMark = given.GetValue(_decimal),
        Encoding = given.GetValue(_encoding),
        HasHeader = given.GetValue(_header) ? true : given.GetValue(_noHeader) ? false : null,
        SkippedLines = given.GetValue(_skip),
        Comment = given.GetValue(_comment),
        IgnoresQuotes = given.GetValue(_noQuotes),
        Sheet = given.GetValue(_sheet),
        KeepsTotals = given.GetValue(_keepTotals),
    };

    private static char? ParseSeparator(string text) =>
        text switch
        {
            "\\t" => '\t',
            [char one] when Dialect.CanSeparate(one) => one,
            _ => Array.Find(Dialect.Separators, known => known.Name == text) is (not null, char named) ? named : null,
        };
}
