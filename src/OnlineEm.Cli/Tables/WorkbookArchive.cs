using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace OnlineEm.Cli.Tables;

/// <summary>What ExcelDataReader does not tell of a workbook's zip: its unpacked size, and its formulas with no value.</summary>
internal sealed class WorkbookArchive(Stream file) : IDisposable
{
    public const long MostBytes = 2L << 30;

    /// <summary>The limit for each part that is held in memory whole, such as the shared strings.</summary>
    public const long MostHeldBytes = 256L << 20;

    /// <summary>A real sheet packs about 10 to 1, as every cell has its own address. Deflate can reach 1,000 to 1.</summary>
    public const int MostPacking = 200;

    private const long HarmlessBytes = 16L << 20;

    private readonly ZipArchive _zip = new(file, ZipArchiveMode.Read, leaveOpen: true);

    public bool IsWorkbook => Find("xl/workbook.xml") is not null;

    /// <summary>The limit that the parts' declared sizes break, if any. A part is never unpacked beyond that size.</summary>
    public string? BrokenLimit()
    {
        ZipArchiveEntry[] parts = [.. _zip.Entries.Where(part => !IsIn(part, "xl/media/") && !IsIn(part, "xl/pivotCache/"))];
        double bytes = parts.Sum(part => (double)part.Length);
        return bytes > MostBytes ? $"unpacks to more than the limit of {MostBytes >> 30} GiB"
            : bytes > Math.Max(HarmlessBytes, (double)MostPacking * file.Length)
                ? $"unpacks to more than the limit of {MostPacking} times its size"
            : Array.Exists(parts, part => part.Length > MostHeldBytes && !IsIn(part, "xl/worksheets/"))
                ? $"has more text or styles than the limit of {MostHeldBytes >> 20} MiB"
            : null;
    }

    /// <summary>Notes on the cells of a sheet that will read as empty, though they are not.</summary>
    public IEnumerable<string> Notes(string sheet)
    {
        string? id = Elements("xl/workbook.xml", "sheet")
            .FirstOrDefault(element => (string?)element.Attribute("name") == sheet)
            ?.Attributes()
            .FirstOrDefault(attribute => attribute.Name.LocalName == "id")
            ?.Value;
        string? target = (string?)Elements("xl/_rels/workbook.xml.rels", "Relationship")
            .FirstOrDefault(element => (string?)element.Attribute("Id") == id)
            ?.Attribute("Target");
        if (target is null || Find(target.StartsWith('/') ? target[1..] : "xl/" + target) is not { } part)
        {
            yield break;
        }

        (long Count, string? First) errors = default,
            uncomputed = default;
        using XmlReader xml = Open(part);
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "c", IsEmptyElement: false })
            {
                (string? address, string? type, int depth) = (xml.GetAttribute("r"), xml.GetAttribute("t"), xml.Depth);
                (bool hasFormula, bool hasValue, string inside) = (false, false, "");
                while (xml.Read() && xml.Depth > depth)
                {
                    inside = xml.NodeType == XmlNodeType.Element ? xml.LocalName : inside;
                    hasFormula |= inside == "f";
                    hasValue |= inside != "f" && xml.NodeType == XmlNodeType.Text;
                }

                errors = type == "e" ? (errors.Count + 1, errors.First ?? address) : errors;
                uncomputed =
                    hasFormula && !hasValue && type != "str" ? (uncomputed.Count + 1, uncomputed.First ?? address) : uncomputed;
            }
        }

        if (errors.Count > 0)
        {
            yield return $"Read as missing: {Cells(errors)} with a formula error such as #DIV/0!.";
        }

        if (uncomputed.Count > 0)
        {
            yield return $"Read as missing: {Cells(uncomputed)} with a formula but no value. To compute them, save it in Excel.";
        }
    }

    public void Dispose() => _zip.Dispose();

    private static string Cells((long Count, string? First) cells) =>
        Words.Count(cells.Count, "cell") + (cells.First is null ? "" : $", from {Words.Name(cells.First)},");

    private static bool IsIn(ZipArchiveEntry part, string folder) =>
        part.FullName.StartsWith(folder, StringComparison.OrdinalIgnoreCase);

    private static XmlReader Open(ZipArchiveEntry part) => XmlReader.Create(part.Open(), new() { CloseInput = true });

    private ZipArchiveEntry? Find(string path) =>
        _zip.Entries.FirstOrDefault(part => part.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase));

    private XElement[] Elements(string path, string name)
    {
        using XmlReader? xml = Find(path) is { } part ? Open(part) : null;
        return xml is null ? [] : [.. XDocument.Load(xml).Descendants().Where(element => element.Name.LocalName == name)];
    }
}
