using System.Xml.Linq;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using static OnlineEm.Cli.Reports.Html;

namespace OnlineEm.Cli.Reports;

/// <summary>The parts of a report that say what each cluster is like, and which rows fit best and worst.</summary>
internal sealed class ClusterSections(ModelFile model, Survey survey, Profile profile)
{
    public const int MostClusters = 64;

    private const int MostFigures = 50;
    private const int MostCellsOfARow = 10;
    private const int TypicalCount = 3;

    private readonly Mixture _mixture = model.Mixture;
    private readonly int[] _clusters = [.. Enumerable.Range(0, Math.Min(model.Mixture.NumberOfClusters, MostClusters))];
    private readonly int[] _shown =
        model.Names.Label is null
            ? [.. ColumnFigures.MostImportant(survey.Columns, MostCellsOfARow).Select(column => column.Column)]
            : profile.CellsToShow(model.Mixture, MostCellsOfARow);

    public XElement Accounts() =>
        Section(
            "The clusters",
            Tag(
                "p",
                "What sets each cluster apart from the other rows. "
                    + "A row counts in its most probable cluster, and a number is given "
                    + "as its mean ± standard deviation.",
                _clusters.Length < _mixture.NumberOfClusters ? $" These are the first {_clusters.Length} clusters." : null,
                survey.Outliers > 0 ? $" Set apart from all of them: {Words.Count(survey.Outliers, "outlier")}." : null
            ),
            _clusters.Select(Account)
        );

    public XElement Profiles()
    {
        int[] figures = profile.MostTelling(_mixture.Weights, MostFigures);
        IEnumerable<object> sizes =
        [
            "Share of rows",
            .. _clusters.Select(k =>
                Gauge(
                    $"{100 * _mixture.Weights[k]:F1}% ({_mixture.Weights[k] * _mixture.WeightLearned:N0})",
                    Colour(k),
                    0,
                    _mixture.Weights[k]
                )
            ),
        ];
        return Section(
            "Column by column",
            Tag(
                "p",
                $"Each cluster's {profile.Caption}. The bars in a line share one scale.",
                figures.Length < profile.Names.Length
                    ? $" These are the {figures.Length} of {profile.Names.Length:N0} lines that differ most."
                    : null
            ),
            Table(
                ["", .. _clusters.Select(Named)],
                [.. _mixture is TableMixture ? [] : new[] { sizes }, .. figures.Select(ProfileLine)]
            )
        );
    }

    public XElement? Errors()
    {
        if (_mixture.NumberOfReplicates == 0)
        {
            return null;
        }

        ILookup<string, string> lines =
            _clusters.SelectMany(k => Uncertainty.Lines(model, k)).ToLookup(one => one.Name, one => one.Text);
        return Section(
            "Standard errors",
            Tag("p", $"Each parameter ± its {Uncertainty.Caption}, from {_mixture.NumberOfReplicates} bootstrap replicates."),
            Table(
                ["", .. _clusters.Select(Named)],
                lines.Take(2 * MostFigures).Select(line => (IEnumerable<object>)[line.Key, .. line])
            )
        );
    }

    public XElement? Unlikely() =>
        !survey.Unlikely.Any()
            ? null
            : Section(
                "The least likely rows",
                Tag("p", "Of the rows with no gaps, these fit worst. Look here for mistakes and rare cases."),
                Rows(survey.Unlikely, ["Log-density", "Nearest"], row =>
                    [Words.Figure(row.LogDensity), new object?[] { Named(row.Cluster), row.IsOutlier ? " (outlier)" : null }]
                )
            );

    private XElement Account(int k)
    {
        Survey.Members members = survey.Clusters[k];
        double share = survey.Source is null ? _mixture.Weights[k] : members.Weight / survey.Clusters.Sum(one => one.Weight);
        string size =
            survey.Source is null ? $"{Words.Percent(share)} of the rows"
            : members.Rows == 0 ? "no row of this table"
            : $"{Words.Count(members.Rows, "row")}, {Words.Percent(share)}{(members.Weight == members.Rows ? "" : " by weight")}";
        SurveyRow[] typical = survey.Source is null ? [] : TypicalRows.Of(model, survey, k, _shown, TypicalCount);
        return Tag(
            "article",
            ("style", $"border-color:{Colour(k)}"),
            Tag("h3", $"{Summary.Name(_mixture, k)}: {size}"),
            members.Rows > 0 && _clusters.Length > 1
                ? Tag("ul", Traits.Of(survey.Columns, k).Select(trait => Tag("li", trait.Own, " ", Tag("span", trait.Others))))
                : null,
            typical.Length > 0 ? new[] { Aside("Typical rows"), Rows(typical, [], _ => []) } : null
        );
    }

    private IEnumerable<object> ProfileLine(int j)
    {
        double Centre(int k) => double.IsFinite(profile.Centres[k][j]) ? profile.Centres[k][j] : 0;
        double Spread(int k) => double.IsFinite(profile.Spreads[k][j]) ? profile.Spreads[k][j] : 0;
        int[] known = Array.FindAll(_clusters, k => double.IsFinite(profile.Centres[k][j]));
        var axis = new Axis("", known.SelectMany(k => new[] { Centre(k) - Spread(k), Centre(k) + Spread(k) }));
        object Cell(int k) =>
            !known.Contains(k) ? ""
            : profile.IsShare(k, j) ? Gauge(profile.Text(k, j), Colour(k), 0, Centre(k))
            : Gauge(profile.Text(k, j), Colour(k), axis.Share(Centre(k) - Spread(k)), axis.Share(Centre(k) + Spread(k)));
        return [Words.Name(profile.Names[j]), .. _clusters.Select(Cell)];
    }

    private XElement Rows(IEnumerable<SurveyRow> rows, string[] headings, Func<SurveyRow, object[]> cells) =>
        Table(
            [
                "Line",
                .. headings,
                .. survey.Labels.Select(label => Words.Name(label.Name)),
                .. _shown.Select(j => Words.Name(model.Columns[j])),
            ],
            rows.Select(row => (IEnumerable<object>)[row.Line, .. cells(row), .. row.Labels, .. _shown.Select(j => Cell(row, j))])
        );

    private string Cell(SurveyRow row, int j) =>
        double.IsNaN(row.Cells[j]) ? ""
        : model.IsCategory(j) ? Words.Name(model.Text(row.Cells[j]))
        : Words.Figure(row.Cells[j], digits: 7, isGrouped: false);
}
