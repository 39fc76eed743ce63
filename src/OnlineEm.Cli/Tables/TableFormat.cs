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
}
