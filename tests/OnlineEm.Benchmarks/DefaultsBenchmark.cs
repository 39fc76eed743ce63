using MathNet.Numerics.Random;
using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>
/// The default's likelihood beside scikit-learn's, on mixtures of varied overlap, size and shape, and on the user's own tables.
/// </summary>
internal static class DefaultsBenchmark
{
    private const int Seeds = 3;

    // The spread of the means is in units of a typical cluster's own.
    private static readonly (int Clusters, int Width, double Spread, int Rows)[] Generated =
    [
        (4, 1, 3, 3000),
        (7, 3, 1, 800),
        (6, 3, 10, 100_000),
        (15, 2, 6, 10_000),
        (9, 6, 0.5, 40_000),
        (25, 6, 3, 40_000),
        (5, 30, 0.3, 10_000),
    ];

    public static void Run(string[] tables)
    {
        bool hasPeer = ProcessPeer.ScikitLearn.Prepare();
        Console.WriteLine(
            $"\nMean log-likelihood per row, over {Seeds} seeds.\n\n| Data | OnlineEm | scikit-learn | The truth |\n|---|---|---|---|"
        );
        foreach ((int clusters, int width, double spread, int count) in Generated)
        {
            var random = new MersenneTwister((100 * clusters) + width);
            GaussianMixture truth = Workload.RandomMixture(clusters, width, spread, random);
            double[] rows = truth.Sample(count, random),
                logDensities = new double[count];
            truth.ScoreRows(rows, logDensities);
            Compare(
                $"K = {clusters}, d = {width}, spread {spread}, n = {count:N0}",
                rows,
                width,
                clusters,
                $"{logDensities.Average():F3}"
            );
        }

        foreach (string table in tables)
        {
            double[][] rows =
            [
                .. File.ReadLines(table).Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, null))),
            ];
            Compare($"{Path.GetFileName(table)}, K = 3", [.. rows.SelectMany(row => row)], rows[0].Length, 3, "");
        }

        void Compare(string name, double[] rows, int width, int clusters, string truth)
        {
            var workload = new Workload("defaults", width, clusters, () => rows);
            Workload.Write(workload.File, rows);
            GaussianMixture[] ours =
            [
                .. Enumerable
                    .Range(0, Seeds)
                    .Select(seed => new GaussianFamily().Fit(rows, width, new() { NumberOfClusters = clusters, Seed = seed })),
            ];
            double theirs = hasPeer
                ? Enumerable.Range(0, Seeds).Average(seed => ProcessPeer.ScikitLearn.Fit(workload, seed).LogLikelihood)
                : double.NaN;
            bool collapsed = ours.Any(fit =>
                fit.Report.Warnings.Any(warning => warning.Kind == MixtureWarningKind.CollapsedCluster)
            );
            Console.WriteLine(
                $"| {name} | {ours.Average(fit => fit.Report.MeanLogLikelihood):F3}{(collapsed ? " (collapsed)" : "")} | {theirs:F3} | {truth} |"
            );
        }
    }
}
