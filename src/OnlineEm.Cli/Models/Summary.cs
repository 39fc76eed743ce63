using Spectre.Console;

namespace OnlineEm.Cli.Models;

/// <summary>A model in a few lines and one table.</summary>
internal static class Summary
{
    private const int MostFigures = 20;
    private const int ClustersPerTable = 4;
    private const int MostClusters = 32;

    public static string Title(Mixture mixture) =>
        Words.Count(mixture.NumberOfClusters, $"{Words.CapitaliseEponym(mixture.Family.Id)} cluster")
        + (ModelJson.Covariance(mixture) is { } shape ? $" with {shape} covariance" : "");

    public static IEnumerable<string> Facts(Mixture mixture)
    {
        TrainingReport report = mixture.Report;
        if (mixture.Candidates.Count > 1)
        {
            yield return $"Chosen from {mixture.Candidates.Count} models of {mixture.Candidates.Min(one => one.NumberOfClusters)} "
                + $"to {mixture.Candidates.Max(one => one.NumberOfClusters)} clusters.";
        }

        if (report.TotalWeight > 0)
        {
            string rows = Words.Count(report.RowsRead - report.RowsSkipped, "row");
            bool isUpdate = Math.Abs(mixture.WeightLearned - report.TotalWeight) > 1e-6 * report.TotalWeight;
            yield return (
                isUpdate
                    ? $"Updated with {rows}, for a weight of {mixture.WeightLearned:N0} in all. On those, log"
                    : $"Fitted to {rows}: log"
            ) + $"-likelihood {(report.IsLogLikelihoodEstimated ? "about " : "")}{report.LogLikelihood:N2}, BIC {report.Bic:N1}.";
        }
    }

    public static void Write(ModelFile model, TextWriter output)
    {
        Mixture mixture = model.Mixture;
        var profile = Profile.Of(model);
        int[] figures = profile.MostTelling(mixture.Weights, MostFigures);
        output.WriteLine($"{Title(mixture)}, on {Words.Count(mixture.Dimension, "column")}.");
        Array.ForEach([.. Facts(mixture)], output.WriteLine);
        output.WriteLine(
            $"Each cluster's {profile.Caption}{(figures.Length < profile.Names.Length ? $", in the {figures.Length} columns where the clusters differ most" : "")}:"
        );

        IAnsiConsole console = AnsiConsole.Create(
            new() { Out = new AnsiConsoleOutput(output), Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect }
        );
        console.Profile.Width = Console.IsOutputRedirected ? 400 : console.Profile.Width;
        foreach (int[] clusters in Enumerable.Range(0, Math.Min(mixture.NumberOfClusters, MostClusters)).Chunk(ClustersPerTable))
        {
            // Text, unlike a string, is never read as markup.
            Table table = new Table().Border(TableBorder.Rounded).AddColumn("");
            Array.ForEach(clusters, k => table.AddColumn(new TableColumn($"Cluster {k + 1}").RightAligned()));
            table.AddRow([new Text("Share of rows"), .. clusters.Select(k => new Text($"{100 * mixture.Weights[k]:F1}%"))]);
            Array.ForEach(figures, j =>
                table.AddRow([new Text(Words.Name(profile.Names[j])), .. clusters.Select(k => new Text(profile.Text(k, j)))])
            );
            console.Write(table);
        }

        if (mixture.NumberOfClusters > MostClusters)
        {
            output.WriteLine($"These are the first {MostClusters} clusters. describe --json gives them all.");
        }
    }
}
