using System.Text;
using ExcelDataReader;

namespace OnlineEm.Cli.Tables;

/// <summary>One sheet of an .xlsx workbook. Every row is given out, blank or not, so that rows keep their numbers.</summary>
internal sealed class SheetRows : TypedRows
{
    public const long MostCells = 200_000_000;

    private const string Unreadable =
        "is a zip archive, but no Excel workbook that can be read. Unpack it, or save the sheet as CSV. "
        + "If it is a model, it goes before the table on the command line.";

    private readonly string _name;
    private readonly IExcelDataReader _sheet;
    private readonly Func<bool> _read;

    /// <param name="file">The workbook, which is left open.</param>
    /// <param name="name">Its name, for messages.</param>
    /// <param name="format">What the user has said about it.</param>
    /// <param name="isFirstReading">Whether to gather the notes, which takes a pass over the sheet.</param>
    public SheetRows(Stream file, string name, TableFormat format, bool isFirstReading)
        : base(format.DecimalMark ?? '.')
    {
        _name = name;
        _sheet = Guarded(() => Open(file, format.Sheet, isFirstReading), Unreadable);
        _read = _sheet.Read;
        for (int left = format.SkippedLines ?? 0; left > 0 && Guarded(_read, Unreadable);)
        {
            left--;
        }
    }

    protected override bool WriteRow()
    {
        if (!Guarded(_read, Unreadable))
        {
            return false;
        }

        for (int j = 0; j < _sheet.FieldCount; j++)
        {
            // A time of day is stored as a moment of the day before Excel's first.
            object? cell = _sheet.GetValue(j);
            Write(cell is DateTime { Year: 1899 } time ? time.TimeOfDay : cell);
        }

        return true;
    }

    protected override InputException Refusal(string problem) => new($"{_name} {problem}");

    protected override void Dispose(bool disposing)
    {
        _sheet.Dispose();
        base.Dispose(disposing);
    }

    private IExcelDataReader Open(Stream file, string? wanted, bool isFirstReading)
    {
        using var archive = new WorkbookArchive(file);
        if (!archive.IsWorkbook)
        {
            throw Refusal(Unreadable);
        }

        if (archive.BrokenLimit() is { } limit)
        {
            throw Refusal($"{limit}. Save the sheet as CSV, which has no such limit.");
        }

        // ExcelDataReader asks for Windows-1252 even where it has no use for it.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        file.Position = 0;
        IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(file, new() { LeaveOpen = true });
        if (reader.ResultsCount == 0)
        {
            throw Refusal("has no sheet that can be read, as in Strict Open XML. Save it as an ordinary Excel workbook or CSV.");
        }

        var sheets = new List<(string Name, bool IsOffered)>();
        do
        {
            sheets.Add((reader.Name, reader.FieldCount > 0 && reader.VisibleState == "visible"));
        } while (reader.NextResult());

        int chosen = Choose(sheets, wanted);
        reader.Reset();
        for (int i = 0; i < chosen; i++)
        {
            reader.NextResult();
        }

        if ((long)reader.RowCount * reader.FieldCount > MostCells)
        {
            throw Refusal(
                $"has a sheet of {reader.RowCount:N0} rows and {reader.FieldCount:N0} columns, beyond the limit of "
                    + $"{MostCells:N0} cells. Delete any stray cells far from the table, or save the sheet as CSV."
            );
        }

        Notes.AddRange(isFirstReading ? archive.Notes(reader.Name) : []);
        return reader;
    }

    private int Choose(List<(string Name, bool IsOffered)> sheets, string? wanted)
    {
        if (wanted is null)
        {
            string[] offered = [.. sheets.Where(sheet => sheet.IsOffered).Select(sheet => sheet.Name)];
            if (offered.Length > 1)
            {
                Notes.Add($"Read the sheet {Words.Quote(offered[0])}. For another, pass --sheet: {Words.List(offered[1..])}.");
            }

            return Math.Max(0, sheets.FindIndex(sheet => sheet.IsOffered));
        }

        return sheets.FindIndex(sheet => wanted.Equals(sheet.Name, StringComparison.OrdinalIgnoreCase)) is >= 0 and int named
                ? named
            : int.TryParse(wanted, out int position) && position >= 1 && position <= sheets.Count ? position - 1
            : throw Refusal(
                $"has no sheet {Words.Quote(wanted)}. Give --sheet one of {Words.List(sheets.Select(sheet => sheet.Name))}."
            );
    }
}
