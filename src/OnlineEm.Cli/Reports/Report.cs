using System.Xml.Linq;
using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;
using static OnlineEm.Cli.Reports.Html;

namespace OnlineEm.Cli.Reports;

/// <summary>One HTML file that explains a model. It has no scripts, and loads nothing.</summary>
/// <param name="stability">Null if no resampling was done.</param>
internal sealed class Report(ModelFile model, Survey survey, Stability? stability)
{
    private readonly Mixture _mixture = model.Mixture;

    public void Write(Stream stream)
    {
        string title = Summary.Title(_mixture) + (survey.Source is null ? "" : $" in {survey.Source}");
        using var style = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream("report.css")!);
        Profile profile = _mixture is TableMixture && survey.Source is not null ? Profile.Of(survey.Columns) : Profile.Of(model);
        var clusters = new ClusterSections(model, survey, profile);
        var evidence = new EvidenceSections(model, survey, stability);
        Decision[] decisions = Decision.All(model);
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
                Tag("p", string.Join(" ", [.. evidence.Headline(), .. Summary.Facts(_mixture)])),
                Listed("Warnings", ModelWarning.Of(model).Select(warning => warning.Message), ("class", "warnings")),
                Pictures(profile),
                clusters.Accounts(),
                evidence.Importance(),
                clusters.Profiles(),
                clusters.Errors(),
                evidence.Sureness(),
                Listed(
                    "What was chosen, and why",
                    decisions.Where(one => one.Topic != Decision.LeftOut).Select(one => one.Message)
                ),
                Listed("What was left out", decisions.Where(one => one.Topic == Decision.LeftOut).Select(one => one.Message)),
                clusters.Unlikely(),
                Fit()
            )
        );
        using var writer = new StreamWriter(stream, leaveOpen: true);
        writer.Write($"<!DOCTYPE html>\n{page.ToString(SaveOptions.DisableFormatting)}\n");
    }

    private static XElement Meta(params (string Name, string Value)[] attributes) =>
        new("meta", attributes.Select(one => new XAttribute(one.Name, one.Value)));

    private static XElement? Listed(string heading, IEnumerable<string> items, object? attribute = null) =>
        items.Select(item => Tag("li", item)).ToArray() is { Length: > 0 } list
            ? Section(heading, attribute, Tag("ul", list))
            : null;

    private XElement Pictures(Profile profile) =>
        Tag(
            "section",
            Tag("div", ("class", "figures"), new Scatter(model, profile, survey).Figures()),
            Aside(
                survey.Source is null
                        ? "These points, and the accounts below, are of rows drawn from the model. "
                            + "To see your own rows, give describe the table too."
                    : survey.Rows == 0 ? "No row of the table could be scored."
                    : survey.Rows > survey.Sample.Count
                        ? $"The pictures show a random {survey.Sample.Count:N0} of {survey.Rows:N0} rows."
                    : null,
                survey.Outliers > 0 ? " The outliers are not drawn." : null
            )
        );

    private XElement? Fit() =>
        new[] { FitCharts.Selection(_mixture), FitCharts.Trace(_mixture.Report) }.OfType<XElement>().ToArray()
            is { Length: > 0 } charts
            ? Section("How it was fitted", Tag("div", ("class", "figures"), charts))
            : null;
}
