using Microsoft.ML.Data;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Models;

/// <summary>
/// Turns the cells of one text column into levels. A mark of a missing value becomes empty text, which is a gap.
/// </summary>
/// <remarks>Programs differ in how they capitalise true, false, yes and no, so each of these keeps its first spelling.</remarks>
internal sealed class LevelReader
{
    private const int MostRemembered = 1000;
    private const int LongestRemembered = 256;

    public static readonly string[] FlagWords = ["true", "false", "yes", "no"];

    private readonly MissingMarks _missing;
    private readonly string?[] _spellings;

    private readonly HashSet<string> _known;

    // Remembering the levels saves making a string for each cell.
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _levels = new Dictionary<string, string>(
        StringComparer.Ordinal
    ).GetAlternateLookup<ReadOnlySpan<char>>();

    /// <param name="missing">The table's marks of missing values.</param>
    /// <param name="known">The column's levels in a model, whose spellings come first.</param>
    public LevelReader(MissingMarks missing, params string[] known)
    {
        (_missing, _known) = (missing, [.. known]);
        _spellings = Array.ConvertAll(FlagWords, word => Array.Find(known, level => IsAlike(level, word)));
        Array.ForEach(known, level => _levels.Dictionary[level] = missing.Contains(level) ? "" : level);
    }

    /// <summary>The cells so far that held none of the known levels.</summary>
    public long Unseen { get; private set; }

    public string? FirstUnseen { get; private set; }

    public BoundColumn Bind(string name, TableColumn column) => new(name, TextDataViewType.Instance, [column]) { TextOf = Read };

    private static bool IsAlike(string first, string second) => first.Equals(second, StringComparison.OrdinalIgnoreCase);

    private string Read(ReadOnlySpan<char> cell)
    {
        string level = _levels.TryGetValue(cell, out string? remembered) ? remembered : Meet(cell.ToString());
        if (_known.Count > 0 && level.Length > 0 && !_known.Contains(level))
        {
            (Unseen, FirstUnseen) = (Unseen + 1, FirstUnseen ?? level);
        }

        return level;
    }

    // The tool's own output has an apostrophe before text that looks like a formula.
    private string Meet(string cell)
    {
        string level =
            _missing.Contains(cell) ? ""
            : cell is ['\'', .. string unguarded] && _known.Contains(unguarded) ? unguarded
            : Array.FindIndex(FlagWords, word => IsAlike(word, cell)) is >= 0 and int flag ? _spellings[flag] ??= cell
            : cell;
        if (_levels.Dictionary.Count < MostRemembered && cell.Length <= LongestRemembered)
        {
            _levels.Dictionary[cell] = level;
        }

        return level;
    }
}
