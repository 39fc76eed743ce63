using System.Xml.Linq;

namespace OnlineEm.Cli.Reports;

/// <summary>Builds a page as a tree, so that text can never become markup.</summary>
internal static class Html
{
    /// <summary>The colour of a bar that belongs to no cluster.</summary>
    public const string Ink = "var(--faint)";

    // Okabe and Ito's colours, which stay apart for colour-blind readers, then hues spread by the golden angle.
    private static readonly string[] Colours =
    [
        "#0072b2",
        "#e69f00",
        "#009e73",
        "#cc79a7",
        "#56b4e9",
        "#d55e00",
        "#7a5fc9",
        "#8a8a00",
    ];

    /// <summary>An element. A pair of a name and a value is an attribute, a sequence is its items, and null is nothing.</summary>
    public static XElement Tag(string name, params object?[] content) => new(name, "", content.Select(Node));

    public static string Colour(int index) => index < Colours.Length ? Colours[index] : $"hsl({index * 137.5 % 360:F0} 55% 50%)";

    public static XElement Swatch(int index) => Tag("i", ("class", "swatch"), ("style", $"background:{Colour(index)}"));

    public static object[] Named(int cluster) => [Swatch(cluster), $"Cluster {cluster + 1}"];

    public static XElement Section(string heading, params object?[] content) => Tag("section", Tag("h2", heading), content);

    public static XElement Aside(params object?[] content) => Tag("p", ("class", "aside"), content);

    /// <summary>Text above a bar that spans part of a track, whose ends are 0 and 1.</summary>
    public static object[] Gauge(string text, string colour, double from, double to) =>
        [
            text,
            Tag(
                "div",
                ("class", "gauge"),
                Tag("div", ("style", $"margin-left:{100 * from:F1}%;width:{100 * (to - from):F1}%;background:{colour}"))
            ),
        ];

    public static XElement Table(IEnumerable<object> headings, IEnumerable<IEnumerable<object>> rows) =>
        Tag(
            "div",
            ("class", "scroll"),
            Tag(
                "table",
                Tag("tr", headings.Select(heading => Tag("th", heading))),
                rows.Select(cells => Tag("tr", cells.Select(cell => Tag("td", cell))))
            )
        );

    private static object? Node(object? item) =>
        item switch
        {
            string text => Words.Printable(text),
            (string name, double number) => new XAttribute(name, Math.Round(number, 1)),
            (string name, object value) => new XAttribute(name, Words.Printable($"{value}")),
            XObject or null => item,
            System.Collections.IEnumerable items => items.Cast<object?>().Select(Node),
            _ => $"{item}",
        };
}
