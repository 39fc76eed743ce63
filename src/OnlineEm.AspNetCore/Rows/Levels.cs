using Microsoft.ML;

namespace OnlineEm.AspNetCore.Rows;

/// <summary>
/// The texts that a model knows for one of its input columns. There are none unless it reads that column itself.
/// </summary>
internal sealed class Levels(string[] known)
{
    private static readonly string[] TrueWords = ["true", "yes"], FalseWords = ["false", "no"];

    // A table has its flags as words, in whatever case the program that wrote it liked.
    private readonly string[] _flags = Array.FindAll(known, level => IsAmong(level, [.. TrueWords, .. FalseWords]));

    private readonly HashSet<string> _all = [.. known];

    public string[] Known => known;

    public static Levels Of(DataViewSchema.Column column, Mixture mixture) =>
        new((mixture, mixture.State.FeatureNames.AsSpan().IndexOf(column.Name)) switch
        {
            (TableMixture table, >= 0 and int cell) => [.. table.GetLevels(cell)],
            (CategoricalMixture categorical, >= 0 and int cell) => [.. categorical.GetLevels(cell)],
            _ => [],
        });

    /// <summary>The column's word for a JSON Boolean.</summary>
    public string Spell(bool flag) =>
        Array.Find(_flags, level => IsAmong(level, flag ? TrueWords : FalseWords)) ?? (flag ? "true" : "false");

    /// <summary>
    /// The text itself or, if only the spaces around it or a flag word's case set it apart from a level, that level.
    /// </summary>
    public string Spell(string text) =>
        _all.Count == 0 || _all.Contains(text) ? text
        : _all.Contains(text.Trim()) ? text.Trim()
        : Array.Find(_flags, level => IsAmong(level, [text.Trim()])) ?? text;

    private static bool IsAmong(string level, string[] words) => words.Contains(level, StringComparer.OrdinalIgnoreCase);
}
