using System.CommandLine;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;
using OnlineEm.Cli.Workers;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

/// <summary>The commands that take a table's columns as they are: <c>cluster</c>, and <c>classify</c>.</summary>
internal sealed class ClusterCommand : LearningCommand
{
    private readonly SearchFlags _search;
    private readonly OverrideFlags _overrides = new();
    private readonly bool _classifies;

    private ClusterCommand(string name, string description, string defaultClusters, bool classifies)
        : base(name, description, "all but ids, dates, codes and labels")
    {
        (_search, _classifies, Guidance.Classes.Required) = (new(defaultClusters), classifies, classifies);
        AddWithShared([_search.Clusters, .. _overrides.All, .. _search.Resources, .. classifies ? [] : Remote.All]);
    }

    public static ClusterCommand Cluster() => new(
        "cluster",
        "Find the clusters in a table of numbers, text and flags, with no settings.",
        "By default it is chosen.",
        classifies: false);

    public static ClusterCommand Classify() => new(
        "classify",
        "Learn to predict a table's classes, from its labelled and unlabelled rows.",
        "These are the components of each class, which by default chooses from 1 to 8.",
        classifies: true);

    protected override void Run(ParseResult given, CancellationToken cancellation)
    {
        MixtureOptions options = _search.Read(given);
        options.CancellationToken = cancellation;
        if (given.GetValue(_search.Clusters) is var (fewest, most))
        {
            (options.NumberOfClusters, options.Selection) = (fewest, most > fewest ? new ModelSelection(fewest, most) : null);
        }

        using TrainingTable source = Open(given, options);
        TableFile table = source.Head;
        TableColumn[] weight = ChooseWeight(table, given, options);
        BoundColumn[] classes = ChooseClasses(table, given, options);
        Dictionary<TableColumn, ColumnModel> asked = _overrides.ChooseModels(table, given);
        (TableColumn[] features, Decision[] leftOut) = ChooseFeatures(
            source,
            given,
            column => column.Kind is ColumnKind.Numbers or ColumnKind.Text or ColumnKind.Booleans || asked.ContainsKey(column),
            column => Advice.WhyNotClustered(table, column),
            [.. weight, .. classes.SelectMany(column => column.Cells)],
            [.. asked.Keys.Where(column => asked[column] == ColumnModel.Category)]
        );
        CheckColumns(table, features, asked);
        TableFamily family = _overrides.Read(
            given,
            [.. features.Select(column => asked.GetValueOrDefault(column, Usual(column)))]
        );
        string[] names = [.. features.Select(column => column.Name)];
        var data = new TableView(
            table,
            [
                .. features.Select(column => Bind(table, column, asked.GetValueOrDefault(column) == ColumnModel.Category)),
                .. weight.Select(BoundColumn.Number),
                .. classes,
            ],
            cancellation
        );
        ModelFile model = Learn(source, names, options, train =>
            ModelFile.Cluster(data, names, family, options, leftOut, _classifies, train));
        Print(model);
        Conclude(given, model, table, data, options);
    }

    // A few words among numbers are mistakes, unless the column was said to be of categories.
    private static BoundColumn Bind(TableFile table, TableColumn column, bool isCategory) =>
        column.Content is CellContent.Text or CellContent.Booleans
        || (isCategory
            && table.FirstRows.Any(row => !row.IsNumber[column.Index] && !table.Missing.Contains(row.Fields[column.Index])))
            ? new LevelReader(table.Missing).Bind(column.Name, column)
            : BoundColumn.Number(column);

    // Codes and labels are no quantities, even where they are written as numbers.
    private static ColumnModel Usual(TableColumn column) =>
        column.Kind is ColumnKind.Codes or ColumnKind.Labels ? ColumnModel.Category : ColumnModel.Automatic;

    private static void CheckColumns(TableFile table, TableColumn[] features, Dictionary<TableColumn, ColumnModel> asked)
    {
        if (asked.Keys.Except(features).FirstOrDefault() is { } unused)
        {
            throw new InputException(
                $"The column {Words.Quote(unused.Name)} is given a model, but --columns, --exclude or --weights leaves it out. "
                    + "Change one of the flags."
            );
        }

        if (features.Length == 0)
        {
            throw new InputException(
                $"{table.Name} has no column to learn from. {table.ListColumns()} "
                    + (
                        table.IsSeparatorInDoubt
                            ? "If those are wrong, set --separator or --skip."
                            : "Name those to use in --columns."
                    )
            );
        }
    }
}
