namespace OnlineEm;

/// <summary>
/// Turns the template of a warning or error into text. Backticks mark what a caller may word differently: the library's own
/// terms, such as `MemoryBudget`, and the placeholders `#columns`, `#first` and `#others` for the columns concerned.
/// </summary>
/// <remarks><c>names</c> are the columns' names, if any. <c>translate</c> rewords a term, or gives null to keep it.</remarks>
internal sealed class Wording(IReadOnlyList<string> names, Func<string, string?>? translate = null)
{
    private const int MostListed = 10;

    public string Render(string template, params IReadOnlyList<int> columns) =>
        string.Concat(template.Split('`').Select((piece, i) => i % 2 == 0 ? piece : Term(piece, columns)));

    /// <summary>A column's name in quotes, or its index if it has none.</summary>
    public string Column(int column) => IsNamed(column) ? $"'{names[column]}'" : $"{column}";

    private string Term(string term, IReadOnlyList<int> columns) => term switch
    {
        "#columns" => List([.. columns]),
        "#first" => List([.. columns.Take(1)]),
        "#others" => List([.. columns.Skip(1)]),
        _ => translate?.Invoke(term) ?? term,
    };

    private string List(int[] columns) =>
        (columns.Length == 1 ? "column " : "columns ")
        + string.Join(", ", columns.Take(MostListed).Select(Column))
        + (columns.Length > MostListed ? $" and {columns.Length - MostListed} more" : "")
        + (columns.All(IsNamed) ? "" : " (counted from 0)");

    private bool IsNamed(int column) => column >= 0 && column < names.Count && names[column].Length > 0;
}
