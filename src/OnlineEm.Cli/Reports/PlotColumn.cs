using OnlineEm.Cli.Findings;
using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Reports;

/// <summary>One coordinate of the rows in a picture: a number, its logarithm, or the indicator of a level.</summary>
/// <param name="Name">The axis's label.</param>
/// <param name="Column">The column that it comes from.</param>
/// <param name="Value">The coordinate of a cell that is not missing.</param>
internal sealed record PlotColumn(string Name, int Column, Func<double, double> Value)
{
    private const int MostLevels = 6;

    public bool IsLevel { get; private init; }

    public static PlotColumn[] All(ModelFile model, Profile profile, Survey survey, int most) =>
        model.UsedColumns is [int only] && model.IsCategory(only) ? Alone(model, only)
        : model.UsedColumns.Any(model.IsCategory) || model.Mixture is TableMixture
            ?
            [
                .. survey
                    .Columns.OrderByDescending(one => Math.Round(one.Importance, 12))
                    .SelectMany(one => Of(model, survey, one))
                    .Take(most)
                    .OrderBy(one => one.Column),
            ]
            :
            [
                .. profile
                    .CellsToShow(model.Mixture, most)
                    .Select(j => new PlotColumn(Words.Name(model.Columns[j]), j, value => value)),
            ];

    // A single category of numbers has a histogram. One of text has nothing to draw.
    private static PlotColumn[] Alone(ModelFile model, int column) =>
        model.Mixture.State.LevelTexts.Count > 0 ? [] : [new(Words.Name(model.Columns[column]), column, value => value)];

    private static IEnumerable<PlotColumn> Of(ModelFile model, Survey survey, ColumnFigures column)
    {
        (string name, int j) = (Words.Name(column.Name), column.Column);
        if (column.Levels is { } levels)
        {
            return column
                .Figures.Take(MostLevels)
                .Select(index => levels[index])
                .Select(level => new PlotColumn(Words.Level(column.Name, level), j, value => model.Text(value) == level ? 1 : 0)
                {
                    IsLevel = true,
                });
        }

        // A long tail would squeeze most of the rows into a corner.
        double[] values =
        [
            .. survey.Sample.Where(row => !row.IsOutlier).Select(row => row.Cells[j]).Where(double.IsFinite).Order(),
        ];
        bool isLong = values is [>= 0, ..] && values[^1] > 10 * values[values.Length / 2];
        return
        [
            isLong && values[0] > 0 ? new($"log10({name})", j, Math.Log10)
            : isLong && values[^1] > 10 ? new($"log10(1 + {name})", j, value => Math.Log10(1 + value))
            : new(name, j, value => value),
        ];
    }
}
