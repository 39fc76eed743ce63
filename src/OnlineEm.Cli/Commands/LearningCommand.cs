using System.CommandLine;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Cli.Workers;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

/// <summary>A command that learns a new model from a table, and may save it and report on it.</summary>
internal abstract class LearningCommand : ToolCommand
{
    private readonly Argument<string> _table = TableArgument();
    private readonly Option<string?> _output = Flags.Text("--output", Flags.FileValue, "Save the model as an ML.NET zip.", "-o");
    private readonly ReportFlags _report = new();
    private readonly Option<string[]> _columns;
    private readonly Option<string[]> _exclude = Flags.Many("--exclude", "list", "Columns to leave out.");
    private readonly Option<string?> _weights = Flags.Text(
        "--weights",
        "column",
        "The column of row weights. A weight of 2 counts twice as much as 1."
    );
    private readonly Option<WeightKind?> _weightKind = Flags.Choice<WeightKind?>(
        "--weight-kind",
        "Whether a weight is the times that a row was seen, or a survey's sampling weight. By default it is guessed.",
        ("counts", WeightKind.Counts),
        ("sampling", WeightKind.Sampling)
    );
    private readonly TableFlags _format = new();

    /// <param name="defaultColumns">What the help calls the columns that are used when none are named.</param>
    protected LearningCommand(string name, string description, string defaultColumns)
        : base(name, description)
    {
        _columns = Flags.Many(
            "--columns",
            "list",
            $"The columns to use: names, positions or ranges, as in age,mass,5-8. The default is {defaultColumns}."
        );
        Flags.Require(_weightKind, _weights);
        Add(_table);
    }

    protected GuidanceFlags Guidance { get; } = new();

    protected RemoteFlags Remote { get; } = new();

    protected static TableColumn[] ChooseOne(TableFile table, ParseResult given, Option<string?> flag) =>
        given.GetValue(flag) is not { } name ? []
        : table.Choose([name], flag.Name) is [var one] ? [one]
        : throw new InputException($"{flag.Name} takes one column, not {Words.Quote(name)}.");

    /// <summary>Adds the shared flags, with the command's own among them.</summary>
    protected void AddWithShared(params Option[] own) =>
        AddAll([_output, .. _report.All, _columns, _exclude, _weights, _weightKind, .. own, .. Guidance.All, .. _format.All]);

    /// <summary>Refuses a bad output path, before any work is done, and then opens the table.</summary>
    protected TrainingTable Open(ParseResult given, MixtureOptions options)
    {
        (string path, string? report) = (given.GetRequiredValue(_table), given.GetValue(_report.Path));
        CheckTarget(given.GetValue(_output), _output.Name, path, report);
        CheckTarget(report, _report.Path.Name, path);
        return Remote.AreGiven(given)
            ? Remote.Open(given, path, _format.Read(given), options)
            : new(_format.Open(given, path, rereadable: options.Algorithm is not SinglePassEm || report is not null));
    }

    /// <summary>The column of classes, if there is one. It is entered in the options, with the other guidance.</summary>
    protected BoundColumn[] ChooseClasses(TableFile table, ParseResult given, MixtureOptions options) =>
        Guidance.Apply(given, table, ChooseOne(table, given, Guidance.Classes), options);

    /// <summary>The column of weights, if there is one. It is entered in the options.</summary>
    protected TableColumn[] ChooseWeight(TableFile table, ParseResult given, MixtureOptions options)
    {
        TableColumn[] weight = ChooseOne(table, given, _weights);
        options.ExampleWeightColumnName = weight.FirstOrDefault()?.Name;
        options.WeightKind = given.GetValue(_weightKind) ?? WeightKind.Automatic;
        return weight;
    }

    /// <summary>
    /// The columns that were named or are offered, less those excluded and those with another role. The rest are noted.
    /// </summary>
    protected (TableColumn[] Features, Decision[] LeftOut) ChooseFeatures(
        TrainingTable source,
        ParseResult given,
        Func<TableColumn, bool> isOffered,
        Func<TableColumn, string> whyNotOffered,
        TableColumn[] others,
        params TableColumn[] categories
    )
    {
        TableFile table = source.Head;
        if (!table.FirstRows.Any())
        {
            throw table.Error(
                table.FirstDataLine - 1,
                "no rows of data follow these names. Check that the whole table was saved."
            );
        }

        TableColumn[] named = table.Choose(given.GetValue(_columns) ?? [], _columns.Name),
            excluded = table.Choose(given.GetValue(_exclude) ?? [], _exclude.Name);
        source.Workers?.RequireAgreement((named.Length > 0 ? named : table.Columns).Except(excluded).Union(others), categories);
        TableColumn[] features =
        [
            .. (named.Length > 0 ? named : table.Columns.Where(isOffered)).Except([.. others, .. excluded]),
        ];
        Decision[] leftOut = Advice.LeftOut(table.Columns.Except([.. features, .. others]), column =>
            named.Length > 0 || excluded.Contains(column) ? Advice.NotAskedFor : whyNotOffered(column)
        );
        Array.ForEach(leftOut, one => Terminal.Note(one.Message));
        foreach (TableColumn counter in features.Where(column => Advice.Counts(table, column)))
        {
            Terminal.Warn($"The column {Words.Quote(counter.Name)} counts up by one. If it only numbers the rows, --exclude it.");
        }

        return (features, leftOut);
    }

    /// <summary>Learns the model, here or on workers, and says what was assumed in reading the rows.</summary>
    protected static ModelFile Learn(
        TrainingTable source, string[] columns, MixtureOptions options, Func<ModelFile.Training?, ModelFile> learn)
    {
        ModelFile model = source.Workers is { } workers
            ? workers.Learn(columns, options, learn)
            : Learn(source.Head, columns, progress =>
            {
                options.Progress = progress;
                return learn(null);
            });
        Array.ForEach([.. source.Workers?.Notes() ?? source.Head.Notes()], Terminal.Note);
        return model;
    }

    /// <summary>
    /// Writes the files that were asked for. The model is last, so that it is untouched if anything else fails.
    /// </summary>
    protected void Conclude(ParseResult given, ModelFile model, TableFile table, TableView data, MixtureOptions options)
    {
        if (given.GetValue(_report.Path) is { } report)
        {
            Survey survey = Terminal.Watch(table, _ => Survey.Of(model, table, data));
            Write(report, _report.Make(given, model, survey, options).Write, options.CancellationToken);
        }

        if (given.GetValue(_output) is { } output)
        {
            Write(output, model.Save, options.CancellationToken);
        }
        else
        {
            Terminal.Note("To keep the model, pass --output model.zip.");
        }
    }
}
