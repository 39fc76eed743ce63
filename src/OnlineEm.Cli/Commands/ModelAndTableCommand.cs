using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Commands;

/// <summary>A command that gives a table's rows to a saved model.</summary>
internal abstract class ModelAndTableCommand : ToolCommand
{
    private readonly Option<string[]> _columns = Flags.Many(
        "--columns",
        "list",
        "The table's columns in the model's order, where their names differ from the model's."
    );
    private readonly TableFlags _format = new();

    protected ModelAndTableCommand(string name, string description)
        : base(name, description) => Add(Model);

    protected Argument<string> Model { get; } = ModelArgument();

    protected Option[] TableOptions => [_columns, .. _format.All];

    /// <summary>Opens the table for one reading, and matches its columns to the model's.</summary>
    protected T Read<T>(
        ParseResult given,
        ModelFile model,
        string path,
        bool toLearn,
        Func<TableFile, TableView, T> read,
        CancellationToken cancellation
    )
    {
        using TableFile table = _format.Open(given, path, rereadable: false, model.MissingMarks);
        Dictionary<string, LevelReader> levels = Binding.LevelReaders(model, table);
        T result = read(
            table,
            Binding.Bind(model, table, table.Choose(given.GetValue(_columns) ?? [], _columns.Name), toLearn, levels, cancellation)
        );
        Array.ForEach([.. table.Notes()], Terminal.Note);

        // An update has the library's own warning.
        foreach ((string column, LevelReader reader) in levels.Where(one => !toLearn && one.Value.Unseen > 0))
        {
            Terminal.Warn(
                $"The column {Words.Quote(column)} has {Words.Count(reader.Unseen, "cell")} "
                    + "with a level that the model does not know, "
                    + $"such as {Words.Quote(reader.FirstUnseen)}. They count as missing. To learn new levels, fit a new model."
            );
        }

        return result;
    }
}
