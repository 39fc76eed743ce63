using MathNet.Numerics.Statistics;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace Papers;

/// <summary>A grid of plots, filled row by row.</summary>
internal sealed class Figure(int columns)
{
    private static readonly ScottPlot.Palettes.Category10 Colours = new();

    private readonly List<Plot> _plots = [];

    /// <summary>The corner that the curves leave free.</summary>
    public Alignment Legend { get; init; } = Alignment.UpperRight;

    /// <summary>
    /// Box plots with whiskers at the 5th and 95th percentiles, and a dashed line at the true value if there is one.
    /// </summary>
    public void Boxes(string title, IReadOnlyList<(string Name, double[] Values)> groups, double? truth = null)
    {
        Plot plot = Add(title);
        foreach ((int i, (_, double[] values)) in groups.Index())
        {
            var box = new Box
            {
                Position = i,
                WhiskerMin = values.Quantile(0.05),
                BoxMin = values.LowerQuartile(),
                BoxMiddle = values.Median(),
                BoxMax = values.UpperQuartile(),
                WhiskerMax = values.Quantile(0.95),
            };
            plot.Add.Box(box).FillColor = Colours.GetColor(i).WithAlpha(0.6);
        }

        plot.Axes.Bottom.SetTicks([.. groups.Select((_, i) => (double)i)], [.. groups.Select(group => group.Name)]);
        if (truth is double value)
        {
            plot.Add.HorizontalLine(value, 1, Colors.Black, LinePattern.Dashed);
        }
    }

    /// <summary>Curves over a shared axis, each with a dashed line of its colour at its true value if it has one.</summary>
    public void Curves(
        string title,
        string axis,
        double[] xs,
        IEnumerable<(string Name, double[] Values, double? Truth)> curves,
        bool logarithmic = true
    )
    {
        Plot plot = Add(title);
        plot.Legend.Alignment = Legend;
        foreach ((int i, (string name, double[] values, double? truth)) in curves.Index())
        {
            var line = plot.Add.ScatterLine(logarithmic ? [.. xs.Select(Math.Log10)] : xs, values, Colours.GetColor(i));
            (line.LineWidth, line.LegendText) = (2, name);
            if (truth is double value)
            {
                plot.Add.HorizontalLine(value, 1, Colours.GetColor(i), LinePattern.Dashed);
            }
        }

        if (logarithmic)
        {
            plot.Axes.Bottom.TickGenerator = new NumericAutomatic
            {
                IntegerTicksOnly = true,
                LabelFormatter = power => $"{Math.Pow(10, power):N0}",
            };
        }

        plot.XLabel(axis, 13);
    }

    public void Save(string path)
    {
        var all = new Multiplot { Layout = new ScottPlot.MultiplotLayouts.Grid((_plots.Count + columns - 1) / columns, columns) };
        all.Subplots.RemoveAt(0);
        _plots.ForEach(plot => all.AddPlot(plot));
        all.SavePng(path, 1200, 300 * ((_plots.Count + columns - 1) / columns));
        Console.WriteLine($"\nDrew {path}");
    }

    private Plot Add(string title)
    {
        var plot = new Plot();
        plot.Title(title, 14);
        _plots.Add(plot);
        return plot;
    }
}
