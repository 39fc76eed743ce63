using System.CommandLine;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Cli.Workers;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

internal sealed class FitCommand : LearningCommand
{
    private readonly Option<string?> _label = Flags.Text("--label", "column", "For --family regression, the column to predict.");
    private readonly TrainingFlags _training = new();

    public FitCommand()
        : base("fit", "Fit a mixture of one family to a table's numbers.", "the numeric ones") =>
        AddWithShared([_label, .. _training.All, .. Remote.All]);

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        (MixtureFamily family, MixtureOptions options, ModelFile? start) =
            _training.Read(given, given.GetValue(Guidance.Classes) is not null);
        options.CancellationToken = cancellation;
        if (family is RegressionFamily != given.GetValue(_label) is not null)
        {
            throw InputException.Usage("--family regression and --label go together. Pass both, or neither.");
        }

        using TrainingTable source = Open(given, options);
        TableFile table = source.Head;
        TableColumn[] label = ChooseOne(table, given, _label),
            weight = ChooseWeight(table, given, options);
        BoundColumn[] classes = ChooseClasses(table, given, options);
        (TableColumn[] features, Decision[] leftOut) = ChooseFeatures(
            source,
            given,
            column =>
                column.Kind == ColumnKind.Numbers
                || (column.Kind == ColumnKind.Booleans && FamilyChoices.IsBinary(family.Support)),
            column => Advice.WhyNotFitted(table, column),
            [.. label, .. weight, .. classes.SelectMany(column => column.Cells)]
        );
        if (features.Length == 0)
        {
            throw NoFeatures(table);
        }

        string[] names = [.. features.Concat(label).Select(column => column.Name)];
        if (start is not null && !(start.TakesColumnsAsTheyAre && start.Columns.SequenceEqual(names)))
        {
            throw new InputException(
                $"The starting model must take these columns as they are. It has {Words.List(start.Columns)}. "
                    + "Name those in --columns, in that order.");
        }

        if (family.Id == FamilyChoices.Default.Id && Advice.AreFlags(table, features))
        {
            Terminal.Note($"The columns hold 0 and 1, which --family {FamilyChoices.ForFlags.Id} suits better.");
        }

        var data = new TableView(
            table,
            features.Concat(label).Concat(weight).Distinct().Select(BoundColumn.Number).Concat(classes),
            cancellation
        );
        ModelFile model = Learn(source, names, options, train =>
            ModelFile.Fit(data, names[..features.Length], label.FirstOrDefault()?.Name, family, options, leftOut, train));
        Print(model);
        if (model.Mixture is { NumberOfClusters: 1, Candidates.Count: > 1 } && label.Length == 0)
        {
            Terminal.Note(
                "Only one cluster was found. Try onlineem cluster, which allows for ties, skew, outliers and categories."
            );
        }
        else if (family.Shape == CovarianceShape.Full && model.Mixture.Family.Shape == CovarianceShape.Diagonal
            && options.Selection?.Covariances is [] && label.Length == 0)
        {
            Terminal.Note("For so many columns, try onlineem cluster, which finds the directions that matter.");
        }

        Conclude(given, model, table, data, options);
    }

    private static InputException NoFeatures(TableFile table) =>
        new(
            $"{table.Name} has no numeric column to learn from. {table.ListColumns()} "
                + (
                    table.IsSeparatorInDoubt ? "If those are wrong, set --separator or --skip."
                    : table.Columns.Any(column => column.Kind is ColumnKind.Text or ColumnKind.Booleans)
                        ? "This command takes numbers. For text and true or false, use onlineem cluster."
                    : table.Columns.Any(column => column.Content is CellContent.Numbers or CellContent.Booleans)
                        ? "Name those to use in --columns."
                    : "This command takes numbers. For text, use onlineem cluster and name the columns in --columns."
                )
        );
}
