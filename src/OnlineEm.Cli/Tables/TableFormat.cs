using System.Text;

namespace OnlineEm.Cli.Tables;

/// <summary>What the user has said about a file's form. Whatever is left unset is found from the file.</summary>
internal sealed record TableFormat
{
    public Encoding? Encoding { get; init; }

    /// <summary>A space stands for any run of spaces.</summary>
    public char? Separator { get; init; }

    public char? DecimalMark { get; init; }

    public bool? HasHeader { get; init; }

    /// <summary>The exact number of lines above the table.</summary>
    public int? SkippedLines { get; init; }

    public bool IgnoresQuotes { get; init; }

    /// <summary>What every comment line begins with.</summary>
    public string? Comment { get; init; }

    /// <summary>Marks of a missing value, beside the usual ones.</summary>
    public string[] Missing { get; init; } = [];

    /// <summary>A workbook's sheet, by its name or its position from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>Whether rows that look like sums of the others are data.</summary>
    public bool KeepsTotals { get; init; }

    public FileType Type { get; private init; }

    /// <summary>The number of the first line that is read. Parquet's names come before its row 1.</summary>
    public long FirstLine => Type == FileType.Parquet ? 0 : 1L + (SkippedLines ?? 0);

    /// <summary>Adds what a type of file settles, and refuses a flag that has no meaning for it.</summary>
    public TableFormat For(FileType type, string name)
    {
        string? idle =
            type != FileType.Workbook && Sheet is not null ? "--sheet"
            : type == FileType.Text ? null
            : Separator is not null ? "--separator"
            : Encoding is not null ? "--encoding"
            : IgnoresQuotes ? "--no-quotes"
            : type == FileType.Workbook ? null
            : SkippedLines is not null ? "--skip"
            : HasHeader == false ? "--no-header"
            : null;
        if (idle is not null)
        {
            string what =
                type == FileType.Text ? "text"
                : type == FileType.Workbook ? "a workbook"
                : "a Parquet file";
            throw new InputException($"{name} is {what}, for which {idle} has no meaning. Leave the flag out.");
        }

        TableFormat typed = this with { Type = type, Separator = TypedRows.Separator, DecimalMark = DecimalMark ?? '.' };
        return type switch
        {
            FileType.Text => this,
            FileType.Workbook => typed,
            _ => typed with { HasHeader = true, SkippedLines = 0 },
        };
    }
}
