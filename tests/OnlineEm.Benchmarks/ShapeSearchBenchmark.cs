using System.Diagnostics;
using MathNet.Numerics.Random;
using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>The search over 14 shapes and 1 to 9 clusters by BIC, beside mclust's <c>mclustBIC</c> with its defaults.</summary>
internal static class ShapeSearchBenchmark
{
    private const int Seeds = 3;
    private const int WarmUps = 3;

    // The spread of the means is in units of a typical cluster's own. Skewed groups fit none of the models.
    private static readonly (int Rows, int Width, int Clusters, double Spread, bool IsSkewed)[] Tables =
    [
        (2000, 2, 4, 3, false),
        (2000, 5, 5, 1.5, false),
        (2000, 15, 3, 1, false),
        (5000, 6, 3, 2, true),
        (10_000, 4, 6, 2, false),
    ];

    public static void Run()
    {
        if (!ProcessPeer.MclustSearch.Prepare())
        {
            return;
        }

        Console.WriteLine(
            $"\nThe search over 14 shapes and K = 1 to 9. Our time is the median of {Seeds} seeds, and our BIC the worst.\n\n"
                + $"| Rows x columns | mclust, ms | 1 thread, ms | Ratio | {Environment.ProcessorCount} threads, ms | Ratio "
                + "| BIC, mclust | BIC, OnlineEm |\n|---|---|---|---|---|---|---|---|");
        foreach ((int count, int width, int clusters, double spread, bool isSkewed) in Tables)
        {
            var random = new MersenneTwister(count + width);
            double[] rows = Workload.RandomMixture(clusters, width, spread, random).Sample(count, random);
            rows = isSkewed ? Array.ConvertAll(rows, cell => Math.Exp(cell / 3)) : rows;
            string file = Path.Combine(Workload.Folder, "shapes.rows");
            Workload.Write(file, rows);

            // The first searches are slowed by the just-in-time compiler.
            for (int i = 0; i < WarmUps; i++)
            {
                Search(rows, width, seed: Seeds + i, threads: null);
            }

            (double milliseconds, double bic) = Measurement.Parse(ProcessPeer.MclustSearch.Run(file, $"{width}"));
            (double Milliseconds, double Bic) one = Measure(rows, width, threads: 1), all = Measure(rows, width, threads: null);
            Console.WriteLine(
                $"| {count:N0} x {width}{(isSkewed ? ", skewed" : "")} | {milliseconds:N0} | {one.Milliseconds:N0} "
                    + $"| {milliseconds / one.Milliseconds:F0} | {all.Milliseconds:N0} | {milliseconds / all.Milliseconds:F0} "
                    + $"| {bic:N1} | {all.Bic:N1} |");
        }
    }

    private static (double Milliseconds, double Bic) Measure(double[] rows, int width, int? threads)
    {
        var runs = Enumerable.Range(0, Seeds).Select(seed => Search(rows, width, seed, threads)).ToArray();
        return (runs.Select(run => run.Milliseconds).Order().ElementAt(Seeds / 2), runs.Max(run => run.Bic));
    }

    private static (double Milliseconds, double Bic) Search(double[] rows, int width, int seed, int? threads)
    {
        CovarianceShape[] shapes = Enum.GetValues<CovarianceShape>();
        var selection = new ModelSelection(1, 9) { Criterion = SelectionCriterion.Bic, Covariances = shapes };
        var options = new TrainingOptions { Selection = selection, Seed = seed, NumberOfThreads = threads };
        long start = Stopwatch.GetTimestamp();
        Mixture chosen = new GaussianFamily().Fit(rows, width, options);
        return (Stopwatch.GetElapsedTime(start).TotalMilliseconds, chosen.Report.Bic);
    }
}
