using System.Text.RegularExpressions;
using OnlineEm.Cli.Models;
using OnlineEm.Cli.Tables;

namespace OnlineEm.Cli;

/// <summary>The library's warnings and errors in the tool's terms: flags for options, and names for columns.</summary>
internal static class Advice
{
    private static readonly (string Library, string Tool)[] Terms =
    [
        (" For a stream that cannot be replayed, set Algorithm = new SinglePassEm().", " Was the file changed meanwhile?"),
        ("MaximumNumberOfPasses", "--max-passes"),
        .. Commands.TrainingFlags.Algorithms.Select(one => (one.Algorithm.GetType().Name, $"--algorithm {one.Name}")),
        ("MemoryBudget", "--memory"),
        ("CovarianceShape.Diagonal", "--covariance diagonal"),
        ("use NaN for", "leave the cell empty for"),
        (" To keep them, use ReplaceMissingValues first.", ""),
    ];

    // Whole words only: BatchEm is also the end of MiniBatchEm.
    public static string InToolTerms(string message) =>
        Terms.Aggregate(message, (text, term) => Regex.Replace(text, $@"(?<!\w){Regex.Escape(term.Library)}(?!\w)", term.Tool));

    public static IEnumerable<string> Warnings(ModelFile model)
    {
        Mixture mixture = model.Mixture;
        foreach (MixtureWarning warning in mixture.Report.Warnings)
        {
            yield return warning.Kind == MixtureWarningKind.ConstantColumns
                ? $"These columns are constant and say nothing about the clusters: {Words.List(model.Columns.Where((_, j) => mixture.Model.Scales.IsConstant(j) && !mixture.Model.Scales.IsEmpty(j)))}."
                : InToolTerms(warning.Message);
        }

        SelectionCandidate[] larger =
        [
            .. mixture.Candidates.Where(candidate => candidate.NumberOfClusters > mixture.NumberOfClusters),
        ];
        if (mixture.NumberOfClusters == 1 && larger.Length > 0 && Array.TrueForAll(larger, candidate => candidate.IsDegenerate))
        {
            yield return "Every model of more clusters had one that was collapsed or tiny. That comes of few rows, or of columns with few values. "
                + "Try fewer columns, --covariance tied, or a family for counts or flags such as --family poisson.";
        }

        if (
            mixture.Candidates.Count > 1
            && mixture.Candidates.Max(candidate => candidate.NumberOfClusters) == mixture.NumberOfClusters
        )
        {
            yield return $"The search ended at {mixture.NumberOfClusters} clusters and chose that, so more may fit better. "
                + $"Try --clusters {mixture.NumberOfClusters}-{2 * mixture.NumberOfClusters}.";
        }
    }

    public static IEnumerable<string> LeftOut(TableFile table, IEnumerable<TableColumn> columns) =>
        columns
            .GroupBy(column => column.Kind)
            .Select(kind =>
                $"Left out {Words.List(kind.Select(column => column.Name))}: "
                + kind.Key switch
                {
                    ColumnKind.Text => "text.",
                    ColumnKind.Booleans => "true or false. To use them, name them in --columns or pass --family bernoulli.",
                    ColumnKind.RowIds => "row numbers or ids. To use them, name them in --columns.",
                    ColumnKind.Empty =>
                        $"no values in the first {Words.Count(table.FirstRows.Count(), "row")}. If more follow, use --columns.",
                    _ => "not asked for.",
                }
            );

    /// <summary>Whether a column rises by one from row to row, whatever its name.</summary>
    public static bool Counts(TableFile table, TableColumn column)
    {
        long?[] cells =
        [
            .. table.FirstRows.Select(row => long.TryParse(row.Fields[column.Index], out long cell) ? cell : (long?)null),
        ];
        return cells is [not null, _, _, _, _, ..] && cells.Index().All(cell => cell.Item == cells[0] + cell.Index);
    }

    public static bool AreFlags(TableFile table, TableColumn[] columns) =>
        table.FirstRows.All(row => Array.TrueForAll(columns, column => row.Fields[column.Index] is "0" or "1" or ""));
}
