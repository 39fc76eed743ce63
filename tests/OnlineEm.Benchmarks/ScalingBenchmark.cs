using MathNet.Numerics.Statistics;
using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>OnlineEm against itself: one thread and two, with AVX-512 and without, a first fit and a warm one.</summary>
internal static class ScalingBenchmark
{
    public static void Run(IEnumerable<Workload> workloads)
    {
        double peak = ProcessPeer.ScikitLearn.Prepare() ? double.Parse(ProcessPeer.ScikitLearn.Run("dgemm"), null) : double.NaN;
        Console.WriteLine($"\nFull-covariance passes. OpenBLAS's dgemm reaches {peak:F0} GFLOP/s here.\n");
        Console.WriteLine(
            "| Workload | Two threads / one | Speed without AVX-512 | Share of dgemm | First fit - warm fit, s |\n|---|---|---|---|---|"
        );
        foreach (Workload workload in workloads.Where(workload => workload.IsFitted))
        {
            double[] rows = workload.Load();
            GaussianMixture start = PassBenchmark.Start(workload, rows, CovarianceShape.Full);

            // In turns, so that a drift in the machine's speed reaches both alike.
            double Pass(int threads) => PassBenchmark.Ours(rows, start, workload.Passes, threads).Milliseconds;
            (double One, double Two)[] turns = [.. Enumerable.Range(0, 3).Select(_ => (Pass(1), Pass(2)))];
            double one = turns.Select(turn => turn.One).Median(),
                two = turns.Select(turn => turn.Two).Median();
            double narrow = double.Parse(
                Child.RunSelf(new Dictionary<string, string?> { ["DOTNET_EnableAVX512"] = "0" }, "child", "pass", workload.Name),
                null
            );

            // Only the triangular products of the E-step are counted, since most of those of the statistics are skipped.
            double operations = (double)rows.Length * workload.Clusters * (workload.Width + 1);
            double[] penalties =
            [
                .. Enumerable.Range(0, 3).Select(_ => double.Parse(Child.RunSelf("child", "first", workload.Name), null)).Order(),
            ];
            Console.WriteLine(
                $"| {workload.Name} | {one / two:F2} | {two / narrow:P0} | {operations / two / 1e6 / peak:P0} | {penalties[1] / 1000:F2} |"
            );
        }
    }

    public static string RunChild(string what, Workload workload)
    {
        double[] rows = workload.Load();
        if (what == "pass")
        {
            return $"{PassBenchmark.Ours(rows, PassBenchmark.Start(workload, rows, CovarianceShape.Full), workload.Passes, threads: 2).Milliseconds}";
        }

        var ml = new MLContext(seed: 0);
        IDataView data = VectorView.From(ml, rows, workload.Width);
        double Fit() =>
            FitBenchmark
                .Time(() =>
                    ml
                        .Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: workload.Clusters)
                        .Fit(data)
                        .Mixture.Report.LogLikelihood
                )
                .Milliseconds;
        double first = Fit();
        return $"{first - Enumerable.Range(0, first > 1500 ? 2 : 6).Min(_ => Fit())}";
    }
}
