using System.CommandLine;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

internal sealed class ScoreCommand : ModelAndTableCommand
{
    private const string OutlierHeading = "IsOutlier";
    private const string ClassHeading = "PredictedClass";

    private readonly Argument<string> _table = TableArgument();

    public ScoreCommand()
        : base("score", "Write a table as CSV, with each row's cluster, log-density and posteriors, and mark any outliers.")
    {
        Add(_table);
        AddAll(TableOptions);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        var model = ModelFile.Load(given.GetRequiredValue(Model));
        (long unscored, long firstLine) = Read(
            given,
            model,
            given.GetRequiredValue(_table),
            toLearn: false,
            (table, data) =>
                Console.IsOutputRedirected ? Terminal.Watch(table, _ => Score(model, table, data)) : Score(model, table, data),
            cancellation
        );
        if (unscored > 0)
        {
            Terminal.Warn(
                $"{Words.Count(unscored, "row")} could not be scored, from line {firstLine}: "
                    + "a cell is missing or outside what the "
                    + $"{model.Mixture.Family.Id} family allows. The scores there are empty."
            );
        }
    }

    private static (long Unscored, long FirstLine) Score(ModelFile model, TableFile table, TableView data)
    {
        var scored = new InStepView(model.Transformer.Transform(data));
        DataViewSchema.Column[] added = Outputs(scored.Schema, model, data.Schema.Count);
        bool hasNoise = added[^1].Name == model.Names.NoiseProbability;
        using TextWriter output = Terminal.OpenOutput();
        var csv = new CsvWriter(output, !Console.IsOutputRedirected);

        // By the predicted key, whose first value stands for a row that cannot be scored.
        string?[] classes = model.Mixture.Model.HasClasses && added[0].Type is KeyDataViewType
            ? [null, .. model.Names.Keys?.Names ?? model.Mixture.ClassNames]
            : [];
        string?[] last = [hasNoise ? OutlierHeading : null, classes is [] ? null : ClassHeading];
        string[] headings = [.. added.SelectMany(Headings), .. last.OfType<string>()];

        // When a scored file is scored again, the usual names go to the new scores.
        IEnumerable<string> echoed = table.Columns.Select(column =>
            column.Name + (headings.Contains(column.Name) ? "_input" : "")
        );
        Array.ForEach([.. echoed, .. headings], name => csv.Write(name));
        csv.EndRow();

        using DataViewRowCursor cursor = scored.GetRowCursor(added);
        var cells = new List<float>();
        Action[] getters = Array.ConvertAll(added, column => Getter(cursor, column, cells));
        (long unscored, long firstLine) = (0, 0);
        while (cursor.MoveNext())
        {
            // Scores first, so that a bad cell cannot leave half a row in the output.
            cells.Clear();
            Array.ForEach(getters, get => get());
            TableReader row = table.Reader!;
            foreach (TableColumn column in table.Columns)
            {
                csv.Echo(row[column], column);
            }

            foreach (float cell in cells)
            {
                csv.WriteNumber(cell);
            }

            if (hasNoise)
            {
                csv.Write(float.IsNaN(cells[^1]) ? "" : ModelFile.IsOutlier(cells[^1]) ? "true" : "false");
            }

            if (classes is not [])
            {
                csv.Write(classes[(int)cells[0]]);
            }

            csv.EndRow();
            firstLine = float.IsNaN(cells[^1]) && unscored++ == 0 ? row.Line : firstLine;
        }

        return (unscored, firstLine);
    }

    // A Score for each cluster only restates the rest. A regression has the other three only where the table has its label.
    private static DataViewSchema.Column[] Outputs(DataViewSchema schema, ModelFile model, int inputs) =>
        [
            .. new[]
            {
                model.Names.PredictedLabel,
                model.Names.LogDensity,
                model.Names.Posteriors,
                model.Names.Task is MixtureTask.Clustering or MixtureTask.MulticlassClassification ? null : model.Names.Score,
                model.Mixture.Model.HasNoise ? model.Names.NoiseProbability : null,
            }
                .OfType<string>()
                .Select(schema.GetColumnOrNull)
                .OfType<DataViewSchema.Column>()
                .Where(column => column.Index >= inputs),
        ];

    private static IEnumerable<string> Headings(DataViewSchema.Column column) =>
        column.Type is VectorDataViewType vector ? Enumerable.Range(1, vector.Size).Select(k => $"Posterior{k}") : [column.Name];

    private static Action Getter(DataViewRow row, DataViewSchema.Column column, List<float> cells)
    {
        ML.Reading.CellReader reader = ML.Reading.CellReader.For(row, column);
        return () =>
        {
            foreach (double value in reader.Read().Values)
            {
                cells.Add((float)value);
            }
        };
    }
}
