using OnlineEm.Cli.Models;

namespace OnlineEm.Cli.Findings;

/// <summary>Finds the sampled rows that lie nearest to a cluster's centre.</summary>
internal static class TypicalRows
{
    // A gap counts as a cell two standard deviations out, so that complete rows come first.
    private const double GapDistance = 4;

    /// <summary>The nearest rows, without repeats in the columns that are shown.</summary>
    public static SurveyRow[] Of(ModelFile model, Survey survey, int cluster, int[] shown, int count) =>
        [
            .. survey
                .Sample.Where(row => row.Cluster == cluster && !row.IsOutlier)
                .OrderBy(row => (survey.Columns.Sum(column => Distance(model, column, row)), row.Line))
                .DistinctBy(row => string.Join(" ", shown.Select(j => row.Cells[j])))
                .Take(count),
        ];

    // The squared distance from the mean, over the variance. A level is the vector of its indicators.
    private static double Distance(ModelFile model, ColumnFigures column, SurveyRow row)
    {
        (ColumnFigures.Part own, double value) = (column.Clusters[row.Cluster], row.Cells[column.Column]);
        if (double.IsNaN(value))
        {
            return GapDistance;
        }

        int level = column.Levels is null ? -1 : Array.IndexOf(column.Levels, model.Text(value));
        double square = column.Levels is null
            ? Math.Pow(value - own.Means[0], 2)
            : 2 - (2 * own.Means.ElementAtOrDefault(level)) - own.Variance;
        return own.Variance > 0 ? square / own.Variance : 0;
    }
}
