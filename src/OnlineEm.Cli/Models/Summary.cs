using OnlineEm.Cli.Findings;
using Spectre.Console;

namespace OnlineEm.Cli.Models;

/// <summary>A model in a few lines and one table.</summary>
internal static class Summary
{
    private const int MostFigures = 20;
    private const int ClustersPerTable = 4;
    private const int MostClusters = 32;
    private const int NarrowestLine = 60;

    public static string Title(Mixture mixture) =>
        mixture is TableMixture ? Words.Count(mixture.NumberOfClusters, "cluster")
        : Words.Count(mixture.NumberOfClusters, $"{Words.CapitaliseEponym(mixture.Family.Id)} cluster")
        + (ModelJson.Covariance(mixture) is { } shape ? $" with {shape} covariance" : "");

    /// <summary>A cluster's number from 1, and its class if it has one.</summary>
    public static string Name(Mixture mixture, int cluster) =>
        $"Cluster {cluster + 1}" + (mixture.ClassNames[cluster] is { } name ? $" ({Words.Name(name)})" : "");

    public static IEnumerable<string> Facts(Mixture mixture)
    {
        TrainingReport report = mixture.Report;
        if (mixture.Candidates.Count > 1 && mixture is not TableMixture)
        {
            yield return $"Chosen from {mixture.Candidates.Count} models of {mixture.Candidates.Min(one => one.NumberOfClusters)} "
                + $"to {mixture.Candidates.Max(one => one.NumberOfClusters)} clusters.";
        }

        if (report.TotalWeight > 0)
        {
            string rows = Words.Count(report.RowsRead - report.RowsSkipped, "row");

            // A table mixture's choices give the BIC by which it was chosen, which is that of the search's sample.
            // A variational fit is judged by its bound.
            string bic = mixture is TableMixture || mixture.Family.IsVariational ? "" : $", BIC {report.Bic:N1}";
            bool isUpdate = Math.Abs(mixture.WeightLearned - report.TotalWeight) > 1e-6 * report.TotalWeight;
            yield return (
                isUpdate
                    ? $"Updated with {rows}, for a weight of {mixture.WeightLearned:N0} in all. On those, log"
                    : $"Fitted to {rows}: log"
            ) + $"-likelihood {(report.IsLogLikelihoodEstimated ? "about " : "")}{report.LogLikelihood:N2}{bic}.";
        }

        if (mixture is GaussianMixture { LowerBound: double bound })
        {
            int used = Enumerable.Range(0, mixture.NumberOfClusters).Count(k => HoldsRows(mixture, k));
            yield return $"The variational lower bound is {bound:N2}, and {used} of the clusters hold rows.";
        }

        if (mixture is RegressionMixture { NumberOfClusters: > 1 })
        {
            yield return mixture.Family.HasGatedWeights
                ? "A gate weighs the lines by the features. describe --json gives its coefficients."
                : "Predictions blend the lines in fixed shares. If each line has its own range of the features, fit with --gate.";
        }

        if (mixture.Model.HasNoise && mixture is not TableMixture)
        {
            yield return $"A noise component takes {Words.Percent(mixture.NoiseWeight)} of the rows as outliers.";
        }
    }

    public static void Write(ModelFile model, TextWriter output)
    {
        Mixture mixture = model.Mixture;
        var profile = Profile.Of(model);
        int[] figures = profile.MostTelling(mixture.Weights, MostFigures);
        output.WriteLine($"{Title(mixture)}, on {Words.Count(model.UsedColumns.Length, "column")}.");
        Array.ForEach([.. Facts(mixture)], output.WriteLine);
        if (mixture is TableMixture ofTable)
        {
            Explain(model, ofTable, output);
        }

        string part = mixture is TableMixture ? "line" : "column";
        output.WriteLine(
            $"Each cluster's {profile.Caption}"
                + (
                    figures.Length < profile.Names.Length
                        ? $", in the {figures.Length} {part}s where the clusters differ most:"
                        : ":"
                )
        );

        IAnsiConsole console = AnsiConsole.Create(
            new() { Out = new AnsiConsoleOutput(output), Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect }
        );
        console.Profile.Width = Console.IsOutputRedirected ? 400 : console.Profile.Width;
        IEnumerable<int> shown = Enumerable.Range(0, Math.Min(mixture.NumberOfClusters, MostClusters))
            .Where(k => k == 0 || HoldsRows(mixture, k));
        foreach (int[] clusters in shown.Chunk(ClustersPerTable))
        {
            // Text, unlike a string, is never read as markup.
            Table table = new Table().Border(TableBorder.Rounded).AddColumn("");
            Array.ForEach(clusters, k => table.AddColumn(new TableColumn(new Text(Name(mixture, k))).RightAligned()));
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

        for (int k = 0; k < Math.Min(mixture.NumberOfClusters, MostClusters) && mixture.NumberOfReplicates > 0; k++)
        {
            output.WriteLine($"{Name(mixture, k)}: each parameter ± its {Uncertainty.Caption}:");
            Array.ForEach([.. Uncertainty.Lines(model, k).Take(2 * MostFigures)], line =>
                WriteItem(output, $"{line.Name} {line.Text}"));
        }
    }

    // An empty variational cluster keeps about one row's worth of weight from its prior.
    private static bool HoldsRows(Mixture mixture, int cluster) =>
        !mixture.Family.IsVariational || mixture.Weights[cluster] * mixture.WeightLearned >= 2;

    private static void Explain(ModelFile model, TableMixture mixture, TextWriter output)
    {
        output.WriteLine();
        if (Decision.OfSearch(model) is [_, ..] decisions)
        {
            output.WriteLine("What was chosen, and why:");
            Array.ForEach(decisions, decision => WriteItem(output, decision.Message));
            output.WriteLine();
        }

        if (mixture.NumberOfClusters == 1)
        {
            return;
        }

        output.WriteLine("What sets each cluster apart:");
        ColumnFigures[] columns = ColumnFigures.Of(model, mixture);
        for (int k = 0; k < Math.Min(mixture.NumberOfClusters, MostClusters); k++)
        {
            WriteItem(output, $"{Name(mixture, k)}, {Words.Percent(mixture.Weights[k])} of the rows: {Traits.Line(columns, k)}");
        }

        output.WriteLine();
    }

    // A terminal would break a long line within a word. In a file, each item stays on one line.
    private static void WriteItem(TextWriter output, string text)
    {
        int width = Console.IsOutputRedirected ? int.MaxValue : Math.Max(Console.WindowWidth, NarrowestLine) - 1;
        string line = "-";
        foreach (string word in Words.Printable(text).Split(' '))
        {
            if (line.Length > 1 && line.Length + 1 + word.Length > width)
            {
                output.WriteLine(line);
                line = " ";
            }

            line += $" {word}";
        }

        output.WriteLine(line);
    }
}
