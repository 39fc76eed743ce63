using System.Diagnostics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace OnlineEm.Benchmarks;

/// <summary>The peak memory and the time of a default fit through ML.NET, each in a process of its own.</summary>
internal static class MemoryBenchmark
{
    private const int Width = 8;
    private const int Clusters = 10;

    public static void Run()
    {
        Console.WriteLine("\n| Rows | Peak memory, MB | Seconds | Passes |\n|---|---|---|---|");
        foreach (string rows in (string[])["1000000", "2000000", "20000000"])
        {
            Console.Write(Child.RunSelf("child", "memory", rows));
        }
    }

    public static string RunChild(int rows)
    {
        var ml = new MLContext(seed: 0);
        var clock = Stopwatch.StartNew();
        IDataView data = ml.Data.LoadFromEnumerable(Stream(rows), VectorView.Schema(Width));
        Mixture mixture = ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: Clusters).Fit(data).Mixture;
        using var process = Process.GetCurrentProcess();
        return $"| {rows:N0} | {process.PeakWorkingSet64 / 1e6:F0} | {clock.Elapsed.TotalSeconds:F2} | {mixture.Report.NumberOfPasses} |\n";
    }

    /// <summary>Rows made as they are read, in one reused object, so that the source itself holds no memory.</summary>
    private static IEnumerable<VectorRow> Stream(int rows)
    {
        var random = new Xoshiro256StarStar(1, threadSafe: false);
        float[][] centres =
        [
            .. Enumerable
                .Range(0, Clusters)
                .Select(_ => Enumerable.Range(0, Width).Select(_ => 8 * (float)random.NextDouble()).ToArray()),
        ];
        float[] noise = [.. Normal.Samples(random, 0, 1).Take(1 << 16).Select(value => (float)value)];
        var row = new VectorRow { Features = new float[Width] };
        for (int i = 0; i < rows; i++)
        {
            float[] centre = centres[(int)(Clusters * random.NextDouble())];
            for (int j = 0; j < Width; j++)
            {
                row.Features[j] = centre[j] + noise[(int)(noise.Length * random.NextDouble())];
            }

            yield return row;
        }
    }
}
