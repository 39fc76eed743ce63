using System.Xml.Linq;
using OnlineEm.Cli.Models;
using static OnlineEm.Cli.Reports.Html;

namespace OnlineEm.Cli.Reports;

/// <summary>One HTML file that shows a model. It has no scripts, and loads nothing.</summary>
internal sealed class Report(ModelFile model, Survey survey)
{
    private const int MostClusters = 64;
    private const int MostFigures = 50;
    private const int MostCellsOfARow = 10;

    private readonly Mixture _mixture = model.Mixture;
    private readonly Profile _profile = Profile.Of(model);

    public void Write(Stream stream)
    {
        string title = Summary.Title(_mixture) + (survey.Source is null ? "" : $" in {survey.Source}");
        using var style = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream("report.css")!);
        XElement page = Tag(
            "html",
            ("lang", "en"),
            Tag(
                "head",
                Meta(("charset", "utf-8")),
                Meta(("name", "viewport"), ("content", "width=device-width, initial-scale=1")),
                Meta(("http-equiv", "Content-Security-Policy"), ("content", "default-src 'none'; style-src 'unsafe-inline'")),
                Tag("title", title),
                new XElement("style", style.ReadToEnd())
            ),
            Tag(
                "body",
                Tag("h1", title),
                Tag("p", string.Join(" ", Summary.Facts(_mixture))),
                Warnings(),
                Pictures(),
                Clusters(),
                Unlikely(),
                Fit()
            )
        );
        using var writer = new StreamWriter(stream, leaveOpen: true);
        writer.Write($"<!DOCTYPE html>\n{page.ToString(SaveOptions.DisableFormatting)}\n");
    }

    private static XElement Meta(params (string Name, string Value)[] attributes) =>
        new("meta", attributes.Select(one => new XAttribute(one.Name, one.Value)));

    private static object[] Named(int cluster) => [Swatch(cluster), $"Cluster {cluster + 1}"];

    private XElement? Warnings() =>
        ModelWarning.Of(model).ToArray() is { Length: > 0 } warnings
            ? Tag(
                "section",
                ("class", "warnings"),
                Tag("h2", "Warnings"),
                Tag("ul", warnings.Select(warning => Tag("li", warning.Message)))
            )
            : null;

    private XElement Pictures() =>
        Tag(
            "section",
            Tag("div", ("class", "figures"), new Scatter(model, _profile, survey).Figures()),
            Tag(
                "p",
                ("class", "aside"),
                survey.Source is null
                        ? "These points are drawn from the model. To see your own rows, give describe the table too."
                    : survey.Rows == 0 ? "No row of the table could be scored."
                    : survey.Rows > survey.Sample.Count
                        ? $"The pictures show a random {survey.Sample.Count:N0} of {survey.Rows:N0} rows."
                    : null
            )
        );

    private XElement Clusters()
    {
        int[] clusters = [.. Enumerable.Range(0, Math.Min(_mixture.NumberOfClusters, MostClusters))];
        int[] figures = _profile.MostTelling(_mixture.Weights, MostFigures);
        IEnumerable<object> Row(int j)
        {
            double Spread(int k) => double.IsFinite(_profile.Spreads[k][j]) ? _profile.Spreads[k][j] : 0;
            var axis = new Axis(
                "",
                clusters.SelectMany(k => new[] { _profile.Centres[k][j] - Spread(k), _profile.Centres[k][j] + Spread(k) })
            );
            return
            [
                Words.Name(_profile.Names[j]),
                .. clusters.Select(k =>
                    Gauge(
                        _profile.Text(k, j),
                        k,
                        axis.Share(_profile.Centres[k][j] - Spread(k)),
                        axis.Share(_profile.Centres[k][j] + Spread(k))
                    )
                ),
            ];
        }

        IEnumerable<object> sizes =
        [
            "Share of rows",
            .. clusters.Select(k =>
                Gauge(
                    $"{100 * _mixture.Weights[k]:F1}% ({_mixture.Weights[k] * _mixture.WeightLearned:N0})",
                    k,
                    0,
                    _mixture.Weights[k]
                )
            ),
        ];
        return Tag(
            "section",
            Tag("h2", "The clusters"),
            Tag(
                "p",
                $"Each cluster's {_profile.Caption}. The bars in a line share one scale.",
                figures.Length < _profile.Names.Length
                    ? $" These are the {figures.Length} of {_profile.Names.Length:N0} columns that differ most."
                    : null,
                clusters.Length < _mixture.NumberOfClusters ? $" These are the first {clusters.Length} clusters." : null
            ),
            Table(["", .. clusters.Select(Named)], [sizes, .. figures.Select(Row)])
        );
    }

    private static object[] Gauge(string text, int cluster, double from, double to) =>
        [
            text,
            Tag(
                "div",
                ("class", "gauge"),
                Tag("div", ("style", $"margin-left:{100 * from:F1}%;width:{100 * (to - from):F1}%;background:{Colour(cluster)}"))
            ),
        ];

    private XElement? Unlikely()
    {
        int[] columns = _profile.CellsToShow(_mixture, MostCellsOfARow);
        return !survey.Unlikely.Any()
            ? null
            : Tag(
                "section",
                Tag("h2", "The least likely rows"),
                Tag("p", "Of the rows with no gaps, these fit worst. Look here for mistakes and rare cases."),
                Table(
                    [
                        "Line",
                        "Log-density",
                        "Nearest",
                        .. survey.Labels.Select(label => Words.Name(label.Name)),
                        .. columns.Select(j => Words.Name(model.Columns[j])),
                    ],
                    survey.Unlikely.Select(row =>
                        (IEnumerable<object>)
                            [
                                row.Line,
                                Words.Figure(row.LogDensity),
                                Named(row.Cluster),
                                .. row.Labels.Select(Words.Name),
                                .. columns.Select(j => $"{row.Cells[j]:G7}"),
                            ]
                    )
                )
            );
    }

    private XElement? Fit() =>
        new[] { FitCharts.Selection(_mixture), FitCharts.Trace(_mixture.Report) }.OfType<XElement>().ToArray()
            is { Length: > 0 } charts
            ? Tag("section", Tag("h2", "How it was fitted"), Tag("div", ("class", "figures"), charts))
            : null;
}
