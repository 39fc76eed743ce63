using MathNet.Numerics.Statistics;
using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>OnlineEm against itself: one thread and two, and with AVX-512 and without.</summary>
internal static class ScalingBenchmark
{
    // The last pass is in doubles, and the median must not be.
    private const int OwnPasses = 5;

    public static void Run(IEnumerable<Workload> workloads)
    {
        double peak = ProcessPeer.ScikitLearn.Prepare() ? double.Parse(ProcessPeer.ScikitLearn.Run("sgemm"), null) : double.NaN;
        Console.WriteLine($"\nFull-covariance passes. OpenBLAS's sgemm reaches {peak:F0} GFLOP/s here.\n");
        Console.WriteLine(
            "| Workload | Two threads / one | Speed without AVX-512 | Share of sgemm |\n|---|---|---|---|"
        );
        foreach (Workload workload in workloads.Where(workload => workload.IsFitted))
        {
            double[] rows = workload.Load();
            GaussianMixture start = PassBenchmark.Start(workload, rows, CovarianceShape.Full);

            // In turns, so that a drift in the machine's speed reaches both alike.
            double Pass(int threads) => PassBenchmark.Ours(rows, start, OwnPasses, threads).Milliseconds;
            (double One, double Two)[] turns = [.. Enumerable.Range(0, 3).Select(_ => (Pass(1), Pass(2)))];
            double one = turns.Select(turn => turn.One).Median(),
                two = turns.Select(turn => turn.Two).Median();
            double narrow = double.Parse(
                Child.RunSelf(new Dictionary<string, string?> { ["DOTNET_EnableAVX512"] = "0" }, "child", "pass", workload.Name),
                null
            );

            // Only the triangular products of the E-step are counted, since most of those of the statistics are skipped.
            double operations = (double)rows.Length * workload.Clusters * (workload.Width + 1);
            Console.WriteLine(
                $"| {workload.Name} | {one / two:F2} | {two / narrow:P0} | {operations / two / 1e6 / peak:P0} |"
            );
        }
    }

    public static string RunChild(Workload workload)
    {
        double[] rows = workload.Load();
        GaussianMixture start = PassBenchmark.Start(workload, rows, CovarianceShape.Full);
        return $"{PassBenchmark.Ours(rows, start, OwnPasses, threads: 2).Milliseconds}";
    }
}
