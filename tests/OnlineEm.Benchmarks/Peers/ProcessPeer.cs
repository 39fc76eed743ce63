using System.ComponentModel;
using System.Runtime.Intrinsics.X86;

namespace OnlineEm.Benchmarks.Peers;

/// <summary>
/// A peer in another language. It times itself, so that neither its start-up nor its reading of the rows counts.
/// </summary>
/// <param name="name">The library's name.</param>
/// <param name="packages">The Debian packages that it needs.</param>
/// <param name="check">A command that builds it or shows that it is there.</param>
/// <param name="command">The command that runs it.</param>
internal sealed class ProcessPeer(string name, string packages, string[] check, string[] command) : Peer(name)
{
    // OpenBLAS does not know every recent processor, and then falls back to slow kernels.
    private static readonly Dictionary<string, string?> BestBlas = new()
    {
        ["OPENBLAS_CORETYPE"] = Avx512F.IsSupported ? "SkylakeX" : null,
        ["OPENBLAS_L2_SIZE"] = null,
    };

    private static readonly string Python = File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3";

    public static ProcessPeer ScikitLearn { get; } =
        new(
            "scikit-learn",
            "python3-sklearn, libopenblas0-pthread",
            [Python, "-c", "import sklearn"],
            [Python, Source("scikit_learn.py")]
        );

    public static ProcessPeer Armadillo { get; } =
        new(
            "Armadillo",
            "g++, libarmadillo-dev",
            [
                "g++",
                "-O3",
                "-march=native",
                "-fopenmp",
                "-DARMA_NO_DEBUG",
                Source("armadillo.cpp"),
                "-o",
                Path.Combine(Workload.Folder, "armadillo"),
                "-larmadillo",
            ],
            [Path.Combine(Workload.Folder, "armadillo")]
        );

    public static ProcessPeer Mclust { get; } =
        new("mclust", "r-cran-mclust", ["Rscript", "-e", "library(mclust)"], ["Rscript", Source("mclust.R")]);

    public static ProcessPeer MclustSearch { get; } =
        new("mclust", "r-cran-mclust", ["Rscript", "-e", "library(mclust)"], ["Rscript", Source("mclust_search.R")]);

    public override Measurement? Pass(Workload workload, GaussianMixture start)
    {
        // The weights, then the means, then the covariances.
        IEnumerable<int> clusters = Enumerable.Range(0, start.NumberOfClusters);
        string parameters = Path.Combine(Workload.Folder, "start");
        Workload.Write(
            parameters,
            [
                .. start.Weights,
                .. clusters.SelectMany(start.GetMean),
                .. clusters.SelectMany(k => start.GetCovariance(k).Cast<double>()),
            ]
        );
        return Measurement.Parse(
            Run(
                "pass",
                workload.File,
                $"{workload.Width}",
                $"{workload.Clusters}",
                $"{start.Covariance}",
                $"{workload.Passes}",
                parameters,
                IsSingle ? "single" : "double"
            )
        );
    }

    /// <summary>A default fit. One that is stopped after the given seconds has no log-likelihood.</summary>
    public Measurement Fit(Workload workload, int seed, CovarianceShape shape = CovarianceShape.Full, double limit = 0) =>
        Measurement.Parse(
            Run("fit", workload.File, $"{workload.Width}", $"{workload.Clusters}", $"{seed}", $"{shape}", $"{limit:F0}"));

    /// <summary>The same library in single precision.</summary>
    public ProcessPeer InSingles() => new($"{Name}, singles", packages, check, command) { IsSingle = true };

    public string Run(params string[] arguments) => Child.Run(command[0], [.. command[1..], .. arguments], BestBlas);

    public override bool Prepare()
    {
        try
        {
            Child.Run(check[0], check[1..]);
            return true;
        }
        catch (Exception error) when (error is Win32Exception or InvalidOperationException)
        {
            Console.WriteLine($"Skipped: {Name}, which needs the Debian packages {packages}.\n");
            return false;
        }
    }

    private static string Source(string file) => Path.Combine(AppContext.BaseDirectory, "Peers", file);
}
