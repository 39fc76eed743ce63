using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags of <c>cluster</c> that each take one choice away from the search.</summary>
internal sealed class OverrideFlags
{
    private readonly (ColumnModel Model, Option<string[]> Flag)[] _models =
    [
        (ColumnModel.Number, Flags.Many("--numbers", "list", "Columns to model as numbers, with no transform.")),
        (ColumnModel.SkewedNumber, Flags.Many("--skewed", "list", "Columns to model as numbers on a logarithmic scale.")),
        (ColumnModel.Category, Flags.Many("--categories", "list", "Columns whose values are levels, in no order.")),
    ];
    private readonly Option<CovarianceShape?> _covariance = Flags.Choice(
        "--covariance",
        "The clusters' shape. By default it is chosen. The capitals are mclust's codes.",
        [.. ShapeNames.Choices.Where(one => one.Shapes.Length == 1).Select(one => (one.Name, (CovarianceShape?)one.Shapes[0]))]
    );
    private readonly Option<int?> _factors = Flags.Number(
        "--factors",
        "Model the numbers by so many factors in each cluster, in place of a covariance.",
        1,
        FieldReader.MostFields
    );
    private readonly Option<bool> _noise = Flags.Switch(
            "--noise",
            "Set outliers apart. By default that is done if there are any."
        ),
        _noNoise = Flags.Switch("--no-noise", "Set no outliers apart."),
        _noMerge = Flags.Switch("--no-merge", "Make each component a cluster, even where several form one group.");

    public OverrideFlags()
    {
        Flags.Exclude(_noise, _noNoise);
        Flags.Exclude(_covariance, _factors);
    }

    public Option[] All => [.. _models.Select(one => one.Flag), _covariance, _factors, _noise, _noNoise, _noMerge];

    /// <summary>The columns that were given a model.</summary>
    public Dictionary<TableColumn, ColumnModel> ChooseModels(TableFile table, ParseResult given)
    {
        var asked = new Dictionary<TableColumn, ColumnModel>();
        foreach ((ColumnModel model, Option<string[]> flag) in _models)
        {
            foreach (TableColumn column in table.Choose(given.GetValue(flag) ?? [], flag.Name))
            {
                string? problem =
                    !asked.TryAdd(column, model) ? "another flag has given a model. Name it once"
                    : model != ColumnModel.Category && column.Content is CellContent.Text or CellContent.Booleans
                        ? "holds words. Leave it out of the list or, if a word marks a gap, pass that to --missing"
                    : null;
                if (problem is not null)
                {
                    throw new InputException($"{flag.Name} names the column {Words.Quote(column.Name)}, which {problem}.");
                }
            }
        }

        return asked;
    }

    public TableFamily Read(ParseResult given, ColumnModel[] columns) =>
        new()
        {
            Columns = columns,
            Covariance = given.GetValue(_covariance),
            NumberOfFactors = given.GetValue(_factors),
            HasNoiseComponent =
                given.GetValue(_noise) ? true
                : given.GetValue(_noNoise) ? false
                : null,
            MergesComponents = !given.GetValue(_noMerge),
        };
}
