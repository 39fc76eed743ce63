namespace OnlineEm.Benchmarks;

/// <summary>A Gaussian pass with cells missing at random, beside one on the complete rows.</summary>
internal static class GapBenchmark
{
    private const int Rounds = 3;

    private static readonly double[] Shares = [0, 0.01, 0.15];

    public static void Run(IEnumerable<Workload> workloads)
    {
        Console.WriteLine(
            "\n| Workload | Shape | Complete, ms | 1% missing, ratio | 15% missing, ratio |\n|---|---|---|---|---|");
        foreach (Workload workload in workloads.Where(workload => workload is { IsLarge: false, Shapes: not [] }))
        {
            foreach (CovarianceShape shape in workload.Shapes)
            {
                // In turns, so that a drift in the machine's speed reaches all alike.
                GaussianMixture start = PassBenchmark.Start(workload, workload.Load(), shape);
                Measurement[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ =>
                    Array.ConvertAll(Shares, share => FreshProcess.Pass(new(workload.File, Missing: share), start).Later))];
                double Median(int i) => Measurement.Summarize(Array.ConvertAll(rounds, round => round[i])).Milliseconds;
                Console.WriteLine(
                    $"| {workload.Name} | {shape} | {Median(0):F1} | {Median(1) / Median(0):F2} | {Median(2) / Median(0):F2} |");
            }
        }
    }
}
