using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Models;

/// <summary>Matches a table's columns to those that a model takes.</summary>
internal static class Binding
{
    /// <param name="model">The model.</param>
    /// <param name="table">The table.</param>
    /// <param name="inOrder">
    /// Columns to take for the model's first numbers and categories, whatever their names. The rest go by name.
    /// </param>
    /// <param name="toLearn">Whether the weight and label are needed too.</param>
    /// <param name="levels">The reader of each text column that the mixture takes as it is, by the column's name.</param>
    /// <param name="cancellation">Stops a reading.</param>
    public static TableView Bind(
        ModelFile model,
        TableFile table,
        TableColumn[] inOrder,
        bool toLearn,
        Dictionary<string, LevelReader> levels,
        CancellationToken cancellation
    )
    {
        Func<string, TableColumn?> byName = table.ByName();
        var queue = new Queue<TableColumn>(inOrder);
        var bound = new List<BoundColumn>();
        var lacking = new List<string>();
        foreach (DataViewSchema.Column column in model.Input.Where(column => !column.IsHidden && TableView.Supports(column.Type)))
        {
            string[] names = CellNames(column);
            TableColumn?[] cells =
            [
                .. names.Select(name =>
                    (column.Type is not TextDataViewType || model.Names.Inputs.Contains(column.Name))
                    && queue.TryDequeue(out TableColumn? next)
                        ? next
                        : byName(name)
                ),
            ];
            lacking.AddRange(names.Where((_, j) => cells[j] is null && column.Name != model.Names.Classes));
            if (column.Name == model.Names.Classes && column.Type is TextDataViewType && cells is [{ } classes])
            {
                bound.Add(new LevelReader(table.Missing, model.Mixture.State.Classes).Bind(column.Name, classes));
            }
            else if (!cells.Contains(null))
            {
                bound.Add(
                    column.Type is TextDataViewType && levels.TryGetValue(column.Name, out LevelReader? reader)
                        ? reader.Bind(column.Name, cells[0]!)
                        : new BoundColumn(column.Name, column.Type, [.. cells.OfType<TableColumn>()], column.Annotations)
                );
            }
        }

        if (queue.Count > 0)
        {
            throw new InputException(
                $"--columns names {Words.Count(inOrder.Length, "column")}, but the model takes {inOrder.Length - queue.Count}."
            );
        }

        // A model may list columns that it never reads, so only the model can say whether those found are enough.
        var data = new TableView(table, bound, cancellation);
        try
        {
            DataViewSchema output = model.Transformer.GetOutputSchema(data.Schema);
            if (
                !toLearn
                || new[] { model.Names.Weight, model.Names.Label }.All(name =>
                    name is null || output.GetColumnOrNull(name) is not null
                )
            )
            {
                return data;
            }
        }
        catch (Exception error) when (lacking.Count == 0 && error is ArgumentException or InvalidOperationException)
        {
            throw new InputException(
                "The tool can feed a model only columns of Single, Double or text, "
                    + "and only if it was saved with its input schema. "
                    + error.Message
            );
        }
        catch (ArgumentException) { }

        throw new InputException(
            $"The model takes columns that {table.Name} lacks: {Words.List(lacking)}. {table.ListColumns()} "
                + "Rename them, or list them in the model's order with --columns."
        );
    }

    /// <summary>A reader for each column whose levels the mixture knows as text.</summary>
    public static Dictionary<string, LevelReader> LevelReaders(ModelFile model, TableFile table) =>
        ML
            .Reading.LevelTexts.LevelsOf(model.Mixture.Model)
            .Select(one =>
                (Name: model.Columns[one.Cell], Texts: one.Values.Select(model.Mixture.GetLevelText).OfType<string>().ToArray())
            )
            .Where(one => one.Texts.Length > 0)
            .DistinctBy(one => one.Name)
            .ToDictionary(one => one.Name, one => new LevelReader(table.Missing, one.Texts));

    private static string[] CellNames(DataViewSchema.Column column)
    {
        VBuffer<ReadOnlyMemory<char>> slots = default;
        if (column.HasSlotNames())
        {
            column.GetSlotNames(ref slots);
        }

        return column.Type is VectorDataViewType vector
            ?
            [
                .. Enumerable
                    .Range(0, vector.Size)
                    .Select(j => slots.Length > 0 ? slots.GetItemOrDefault(j).ToString() : $"{column.Name}.{j}"),
            ]
            : [column.Name];
    }
}
