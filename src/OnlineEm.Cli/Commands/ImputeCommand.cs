using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Expectation;
using OnlineEm.Rows;

namespace OnlineEm.Cli.Commands;

internal sealed class ImputeCommand : ModelAndTableCommand
{
    private readonly Argument<string> _table = TableArgument();
    private readonly Option<bool> _draws =
        Flags.Switch("--draw", "Fill the gaps by random draws, which keeps the columns' spread, and not by the best values.");
    private readonly Option<double?> _interval = Flags.Number(
        "--interval", "Add an interval that holds each filled number with this probability, such as 0.9.", 0.5, 0.999);
    private readonly Option<int?> _seed = Flags.Seed();

    public ImputeCommand()
        : base("impute", "Write a table as CSV, with its gaps filled from each row's other cells.")
    {
        Flags.Require(_seed, _draws);
        Add(_table);
        AddAll([_draws, _seed, _interval, .. TableOptions]);
    }

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        var model = ModelFile.Load(given.GetRequiredValue(Model));
        try
        {
            Conditioning.RequireSupport(model.Mixture.Model);
        }
        catch (NotSupportedException error)
        {
            throw new InputException(error.Message);
        }

        Random? random = given.GetValue(_draws) ? Draw.Generator(given.GetValue(_seed) ?? 0) : null;
        (long filled, long left) = Read(given, model, given.GetRequiredValue(_table), toLearn: false, (table, data) =>
            Impute(model, table, data, random, given.GetValue(_interval)), cancellation);
        Terminal.Note($"Filled {Words.Count(filled, "cell")}.");
        if (model.Mixture.ClassNames.Any(name => name is not null))
        {
            Terminal.Note("To predict the classes, use onlineem score.");
        }

        if (left > 0)
        {
            Terminal.Warn(
                $"{Words.Count(left, "gap")} in the model's columns could not be filled: the model ignores that column, "
                    + $"or the row has a cell that the {model.Mixture.Family.Id} family cannot take.");
        }
    }

    private static (long Filled, long Left) Impute(
        ModelFile model, TableFile table, TableView data, Random? random, double? level)
    {
        TableColumn[] cells = [.. model.Columns.SelectMany(data.CellsOf)];
        if (!model.TakesColumnsAsTheyAre || cells.Length != model.Columns.Length)
        {
            throw new InputException(
                "To fill gaps, the model must take the table's columns as they are, and the table must have them all: "
                    + $"{Words.List(model.Columns)}. Add any that it lacks, empty, or fit a model with onlineem cluster.");
        }

        string[] unmodelled = [.. table.Columns.Except(cells).Select(column => column.Name)];
        if (unmodelled is not [])
        {
            Terminal.Note($"The model does not cover {Words.List(unmodelled)}, so any gaps there stay.");
        }

        int[] places = [.. table.Columns.Select(column => Array.IndexOf(cells, column))];
        int[] bounded = level is null
            ? []
            : Array.FindAll(model.UsedColumns, j => (model.Mixture as TableMixture)?.IsQuantity(j) ?? !model.IsCategory(j));
        using TextWriter output = Terminal.OpenOutput();
        var csv = new CsvWriter(output, !Console.IsOutputRedirected);
        IEnumerable<string> ends = bounded.SelectMany(j => (string[])[$"{cells[j].Name}_lower", $"{cells[j].Name}_upper"]);
        Array.ForEach([.. table.Columns.Select(column => column.Name), .. ends], name => csv.Write(name));
        csv.EndRow();

        (long filled, long left) = (0, 0);
        using IRowReader rows = model.OpenRows(data);
        while (rows.Read(out Row row, out _))
        {
            double[] known = row.Values.ToArray();
            ConditionalDistribution? gaps = known.Any(double.IsNaN) ? model.Mixture.Condition(known) : null;
            double[] values = gaps is null ? known : random is null ? gaps.Impute() : gaps.Sample(random);
            foreach ((TableColumn column, int j) in table.Columns.Zip(places))
            {
                if (j < 0 || !double.IsNaN(known[j]) || double.IsNaN(values[j]))
                {
                    csv.Echo(table.Reader![column], column);
                }
                else
                {
                    csv.Write(model.IsCategory(j) ? model.Text(values[j]) : $"{values[j]:G15}");
                }
            }

            foreach (int j in bounded)
            {
                Array.ForEach([(1 - level!.Value) / 2, (1 + level.Value) / 2], share =>
                    csv.WriteNumber(double.IsNaN(known[j]) ? gaps!.GetQuantile(j, share) : double.NaN));
            }

            csv.EndRow();
            int unfilled = values.Count(double.IsNaN);
            (filled, left) = (filled + known.Count(double.IsNaN) - unfilled, left + unfilled);
        }

        return (filled, left);
    }
}
