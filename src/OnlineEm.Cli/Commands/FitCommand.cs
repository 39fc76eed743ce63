using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Reports;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

internal sealed class FitCommand : ToolCommand
{
    private readonly Argument<string> _table = TableArgument();
    private readonly Option<string?> _output = Flags.Text("--output", Flags.FileValue, "Save the model as an ML.NET zip.", "-o");
    private readonly Option<string?> _report = Flags.Report();
    private readonly Option<string[]> _columns = Flags.Many(
        "--columns",
        "list",
        "The columns to use: names, positions or ranges, as in age,mass,5-8. The default is the numeric ones."
    );
    private readonly Option<string[]> _exclude = Flags.Many("--exclude", "list", "Columns to leave out.");
    private readonly Option<string?> _weights = Flags.Text(
        "--weights",
        "column",
        "The column of row weights. A weight of 2 counts as two rows."
    );
    private readonly Option<string?> _label = Flags.Text("--label", "column", "For --family regression, the column to predict.");
    private readonly TrainingFlags _training = new();
    private readonly TableFlags _format = new();

    public FitCommand()
        : base("fit", "Find the clusters in a table.")
    {
        Add(_table);
        AddAll([_output, _report, _columns, _exclude, _weights, _label, .. _training.All, .. _format.All]);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        (string path, string? output, string? report) = (
            given.GetRequiredValue(_table),
            given.GetValue(_output),
            given.GetValue(_report)
        );
        CheckTarget(output, _output.Name, path, report);
        CheckTarget(report, _report.Name, path);
        (MixtureFamily family, MixtureOptions options) = _training.Read(given);
        options.CancellationToken = cancellation;
        if (family is RegressionFamily != given.GetValue(_label) is not null)
        {
            throw InputException.Usage("--family regression and --label go together. Pass both, or neither.");
        }

        using TableFile table = _format.Open(
            given,
            path,
            rereadable: options.Algorithm is not SinglePassEm || report is not null
        );
        TableColumn[] label = ChooseOne(table, given, _label),
            weight = ChooseOne(table, given, _weights);
        TableColumn[] features = ChooseFeatures(table, given, family, [.. label, .. weight]);
        foreach (TableColumn counter in features.Where(column => Advice.Counts(table, column)))
        {
            Terminal.Warn($"The column {Words.Quote(counter.Name)} counts up by one. If it only numbers the rows, --exclude it.");
        }

        if (family.Id == FamilyChoices.Default.Id && Advice.AreFlags(table, features))
        {
            Terminal.Note($"The columns hold 0 and 1, which --family {FamilyChoices.ForFlags.Id} suits better.");
        }

        var data = new TableView(
            table,
            features.Concat(label).Concat(weight).Distinct().Select(BoundColumn.Number),
            cancellation
        );
        options.ExampleWeightColumnName = weight.FirstOrDefault()?.Name;
        ModelFile model = Learn(table, [.. features.Concat(label).Select(column => column.Name)], progress =>
        {
            options.Progress = progress;
            return ModelFile.Fit(
                data,
                [.. features.Select(column => column.Name)],
                label.FirstOrDefault()?.Name,
                family,
                options
            );
        });
        Array.ForEach([.. table.Notes()], Terminal.Note);
        Print(model);

        // The model is written last, so that it is untouched if anything else fails.
        if (report is not null)
        {
            Write(report, new Report(model, Terminal.Watch(table, _ => Survey.Of(model, table, data))).Write, cancellation);
        }

        if (output is not null)
        {
            Write(output, model.Save, cancellation);
        }
        else
        {
            Terminal.Note("To keep the model, pass --output model.zip.");
        }
    }

    private static TableColumn[] ChooseOne(TableFile table, ParseResult given, Option<string?> flag) =>
        given.GetValue(flag) is not { } name ? []
        : table.Choose([name], flag.Name) is [var one] ? [one]
        : throw new InputException($"{flag.Name} takes one column, not {Words.Quote(name)}.");

    private TableColumn[] ChooseFeatures(TableFile table, ParseResult given, MixtureFamily family, TableColumn[] others)
    {
        if (!table.FirstRows.Any())
        {
            throw table.Error(
                table.FirstDataLine - 1,
                "no rows of data follow these names. Check that the whole table was saved."
            );
        }

        TableColumn[] named = table.Choose(given.GetValue(_columns) ?? [], _columns.Name);
        bool IsOffered(TableColumn column) =>
            column.Kind == ColumnKind.Numbers
            || (column.Kind == ColumnKind.Booleans && FamilyChoices.IsBinary(family.Support));
        IEnumerable<TableColumn> offered = named.Length > 0 ? named : table.Columns.Where(IsOffered);
        TableColumn[] features = [.. offered.Except([.. others, .. table.Choose(given.GetValue(_exclude) ?? [], _exclude.Name)])];
        Array.ForEach([.. Advice.LeftOut(table, table.Columns.Except([.. features, .. others]))], Terminal.Note);
        return features.Length > 0
            ? features
            : throw new InputException(
                $"{table.Name} has no numeric column to learn from. {table.ListColumns()} "
                    + (
                        table.IsSeparatorInDoubt ? "If those are wrong, set --separator or --skip."
                        : table.Columns.Any(column => column.Content is CellContent.Numbers or CellContent.Booleans)
                            ? "Name those to use in --columns."
                        : "This command takes numbers, so code any categories as numbers and pass --family categorical."
                    )
            );
    }
}
