using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>A variational pass on MNIST at 20 components, beside scikit-learn's, each from its own k-means start.</summary>
internal static class VariationalBenchmark
{
    public static void Run(IEnumerable<Workload> workloads)
    {
        if (workloads.FirstOrDefault(workload => workload.Name == "mnist-20") is not { } mnist
            || !ProcessPeer.ScikitLearn.Prepare())
        {
            return;
        }

        GaussianMixture start = new GaussianFamily { Prior = new() }.Fit(mnist.Load(), mnist.Width,
            new()
            {
                NumberOfClusters = mnist.Clusters,
                Seed = 0,
                Start = StartMethod.KMeansPlusPlus,
                MaximumNumberOfPasses = 1,
                Algorithm = new BatchEm()
            });
        double ours = FreshProcess.Pass(new(mnist.File), start, processes: 3).First.Milliseconds;
        double theirs = Measurement.Parse(
            ProcessPeer.ScikitLearn.Run("variational", mnist.File, $"{mnist.Width}", $"{mnist.Clusters}")).Milliseconds;
        Console.WriteLine(
            $"\nA variational pass takes {ours:F1} ms, and scikit-learn's {theirs:F0} ms: {theirs / ours:F1} times as long.");
    }
}
