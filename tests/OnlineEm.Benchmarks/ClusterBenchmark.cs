using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>Hundreds of clusters on MNIST at 20 components: the default fit, and truncated passes beside exact ones.</summary>
internal static class ClusterBenchmark
{
    private const int Passes = 30;

    public static void Run(IEnumerable<Workload> workloads, double patience)
    {
        if (workloads.FirstOrDefault(workload => workload.Name == "mnist-20") is not { } mnist)
        {
            return;
        }

        (double[] rows, bool hasPeer) = (mnist.Load(), ProcessPeer.ScikitLearn.Prepare());
        Console.WriteLine(
            $"\nMilliseconds, and in brackets the mean log-likelihood: "
                + $"after {Passes} passes from one start, or at the end of a fit.\n\n"
                + "| K | Shape | Exact pass | Truncated pass | Ratio | Default fit | In exact passes | scikit-learn |\n"
                + "|---|---|---|---|---|---|---|---|");
        foreach (CovarianceShape shape in (CovarianceShape[])[CovarianceShape.Diagonal, CovarianceShape.Full])
        {
            foreach (Workload workload in (Workload[])[mnist with { Clusters = 256 }, mnist with { Clusters = 1024 }])
            {
                GaussianMixture start = PassBenchmark.Start(workload, rows, shape);
                Measurement exact = FreshProcess.Pass(new(workload.File, Passes), start).First;
                Measurement truncated = FreshProcess.Pass(new(workload.File, Passes, IsTruncated: true), start).First;
                Measurement fit = FreshProcess.Fits(new(workload.File, workload.Width, workload.Clusters, Seeds: 1, shape))[0];
                Measurement? theirs = hasPeer ? ProcessPeer.ScikitLearn.Fit(workload, seed: 0, shape, patience) : null;
                Console.WriteLine(
                    $"| {workload.Clusters} | {shape} | {exact} | {truncated} "
                        + $"| {exact.Milliseconds / truncated.Milliseconds:F1} | {fit} "
                        + $"| {fit.Milliseconds / exact.Milliseconds:F0} "
                        + $"| {(theirs is { LogLikelihood: double.NaN } ? "over " : "")}{theirs} |");
            }
        }
    }
}
