namespace OnlineEm;

/// <summary>Calls columns by their names in a message, or by their indices if they have none.</summary>
internal sealed class ColumnNamer(string[] names)
{
    private const int MostListed = 10;

    /// <summary>A phrase such as "columns 'age', 'mass'" or "column 3 (counted from 0)".</summary>
    public string this[params IReadOnlyList<int> columns] =>
        (columns.Count == 1 ? "column " : "columns ")
        + string.Join(", ", columns.Take(MostListed).Select(j => IsNamed(j) ? $"'{names[j]}'" : $"{j}"))
        + (columns.Count > MostListed ? $" and {columns.Count - MostListed} more" : "")
        + (columns.All(IsNamed) ? "" : " (counted from 0)");

    private bool IsNamed(int column) => column < names.Length && names[column].Length > 0;
}
