using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Workers;

/// <summary>A <see cref="BoundColumn"/> by the names of its cells, which fits a file with its columns in any order.</summary>
/// <param name="Name">What the trainer calls it.</param>
/// <param name="Slots">The table's columns that fill it if it is a vector, and otherwise null.</param>
/// <param name="Spellings">If it is text, how all files are to spell true, false, yes and no. Otherwise null.</param>
internal sealed record LayoutColumn(string Name, string[]? Slots, string[]? Spellings)
{
    public DataViewType Type() =>
        Slots is not null ? new VectorDataViewType(NumberDataViewType.Double, Slots.Length)
        : Spellings is not null ? TextDataViewType.Instance
        : NumberDataViewType.Double;

    public DataViewSchema.Annotations? Annotations()
    {
        if (Slots is null)
        {
            return null;
        }

        var annotations = new DataViewSchema.Annotations.Builder();
        annotations.Add(
            "SlotNames",
            new VectorDataViewType(TextDataViewType.Instance, Slots.Length),
            (ref VBuffer<ReadOnlyMemory<char>> names) =>
                names = new(Slots.Length, Array.ConvertAll(Slots, name => name.AsMemory())));
        return annotations.ToAnnotations();
    }

    public BoundColumn Bind(TableFile table, Dictionary<string, TableColumn> columns)
    {
        TableColumn Find(string name) => columns.GetValueOrDefault(name)
            ?? throw new InputException(
                $"{table.Name} no longer has the column {Words.Quote(name)}. Keep it fixed while a job runs.");

        // A column with no values in this file's first rows may have true and false further down.
        TableColumn Numeric(string name) =>
            Find(name) is { Content: CellContent.Empty } empty ? empty with { Content = CellContent.Booleans } : Find(name);

        return Spellings is null
            ? new BoundColumn(Name, Type(), Array.ConvertAll(Slots ?? [Name], Numeric))
            : new LevelReader(table.Missing, Spellings).Bind(Name, Find(Name));
    }
}
