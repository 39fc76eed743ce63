using System.Xml.Linq;
using static OnlineEm.Cli.Reports.Html;

namespace OnlineEm.Cli.Reports;

/// <summary>A plot with two axes, as inline SVG.</summary>
internal sealed class Chart(Axis x, Axis y, double height = 380)
{
    private const double Width = 520,
        Right = 22,
        Top = 8,
        Bottom = 44;

    private readonly double _left = 30 + (6.5 * y.Ticks.Select(tick => tick.Text.Length).DefaultIfEmpty().Max());
    private readonly List<XElement> _marks = [];

    private double PlotWidth => Width - _left - Right;

    private double PlotHeight => height - Top - Bottom;

    public void Dot((double X, double Y) point, string colour, double radius, string style = "dot") =>
        _marks.Add(
            Tag(
                "circle",
                ("class", style),
                ("cx", X(point.X)),
                ("cy", Y(point.Y)),
                ("r", radius),
                ("fill", colour),
                ("stroke", colour)
            )
        );

    public void Line(IEnumerable<(double X, double Y)> points, string colour) =>
        _marks.Add(
            Tag(
                "polyline",
                ("stroke", colour),
                ("points", string.Join(" ", points.Select(point => $"{X(point.X):F1},{Y(point.Y):F1}")))
            )
        );

    public void Bar(double left, double right, double bottom, double top, string colour) =>
        _marks.Add(
            Tag(
                "rect",
                ("x", X(left)),
                ("y", Y(top)),
                ("width", Math.Max(0.5, X(right) - X(left) - 1)),
                ("height", Y(bottom) - Y(top)),
                ("fill", colour)
            )
        );

    public void Label((double X, double Y) point, string text) =>
        _marks.Add(Tag("text", ("class", "name"), ("x", X(point.X)), ("y", Y(point.Y) + 5), text));

    public XElement ToFigure(string title, params object?[] caption) =>
        Tag(
            "figure",
            Tag("h3", title),
            Tag(
                "svg",
                ("viewBox", $"0 0 {Width} {height}"),
                ("role", "img"),
                ("aria-label", title),
                x.Ticks.Select(tick =>
                    Tick(
                        tick.Text,
                        (_left + X(tick.Value), Top + PlotHeight + 16),
                        "middle",
                        $"M{_left + X(tick.Value):F1} {Top}v{PlotHeight}"
                    )
                ),
                y.Ticks.Select(tick =>
                    Tick(tick.Text, (_left - 6, Top + Y(tick.Value) + 4), "end", $"M{_left} {Top + Y(tick.Value):F1}h{PlotWidth}")
                ),
                Tag("text", ("class", "axis"), ("x", _left + (PlotWidth / 2)), ("y", height - 6), x.Label),
                Tag("text", ("class", "axis"), ("transform", $"translate(12 {Top + (PlotHeight / 2)}) rotate(-90)"), y.Label),
                // An inner svg clips what it holds.
                Tag("svg", ("x", _left), ("y", Top), ("width", PlotWidth), ("height", PlotHeight), _marks)
            ),
            Tag("figcaption", caption)
        );

    private static XElement Tick(string text, (double X, double Y) at, string anchor, string gridLine) =>
        Tag(
            "g",
            Tag("path", ("class", "grid"), ("d", gridLine)),
            Tag("text", ("x", at.X), ("y", at.Y), ("text-anchor", anchor), text)
        );

    private double X(double value) => PlotWidth * x.Share(value);

    private double Y(double value) => PlotHeight * (1 - y.Share(value));
}
