using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace OnlineEm.Benchmarks;

/// <summary>Data to fit. It is made on first use and kept under <c>artifacts/</c>, where the peers read it too.</summary>
internal sealed record Workload(string Name, int Width, int Clusters, Func<double[]> Make)
{
    public static string Folder => Directory.CreateDirectory(Path.Combine("artifacts", "benchmarks")).FullName;

    public CovarianceShape[] Shapes { get; init; } = [CovarianceShape.Full, CovarianceShape.Diagonal];

    /// <summary>Whether whole fits are timed too. On the largest workloads the peers would take hours.</summary>
    public bool IsFitted { get; init; } = true;

    /// <summary>Whether a pass takes the other libraries seconds, so that they are given fewer.</summary>
    public bool IsLarge => !IsFitted || Width > 50;

    public int Passes => IsLarge ? 2 : 5;

    /// <summary>Raw doubles, one row after another.</summary>
    public string File => Path.Combine(Folder, Name + ".rows");

    public static IEnumerable<Workload> All(string? mnistFolder)
    {
        yield return new("iris-1e3", 4, 3, () => Templates.Iris().Sample(1000, new Random(1))) { Shapes = [] };
        yield return new("iris-1e6", 4, 3, () => Templates.Iris().Sample(1_000_000, new Random(1)));
        yield return new("wreath-1e6", 2, 14, () => Templates.Wreath().Sample(1_000_000, new Random(1)));
        yield return new("iris-1e7", 4, 3, () => Templates.Iris().Sample(10_000_000, new Random(1))) { IsFitted = false };
        yield return new("wreath-1e7", 2, 14, () => Templates.Wreath().Sample(10_000_000, new Random(1))) { IsFitted = false };
        yield return new("k-256", 16, 256, () => RandomMixture(256, 16, 1, new Random(1)).Sample(100_000, new Random(2)))
        {
            IsFitted = false,
        };
        if (mnistFolder is null)
        {
            Console.WriteLine("Skipped: the MNIST workloads, which need --mnist.\n");
            yield break;
        }

        var components = new Lazy<double[][]>(() => Mnist.Load(mnistFolder).PrincipalComponents(100));
        foreach (int width in (int[])[10, 20, 50, 100])
        {
            yield return new($"mnist-{width}", width, 10, () => [.. components.Value.SelectMany(row => row[..width])]);
        }

        // Noise of one grey level keeps the blank pixels off the variance floors, on which the libraries differ.
        var random = new Random(1);
        yield return new("mnist-784", Mnist.Pixels, 10, () =>
            [.. Mnist.Load(mnistFolder).Images.SelectMany(image => image).Select(pixel => pixel + random.NextDouble())]
        )
        {
            Shapes = [CovarianceShape.Diagonal],
            IsFitted = false,
        };
    }

    /// <summary>Unequal weights, and covariances of varied size and direction.</summary>
    public static GaussianMixture RandomMixture(int clusters, int width, double spread, Random random)
    {
        double[] weights = [.. LogNormal.Samples(random, 0, 0.6).Take(clusters)];
        double[,] Covariance()
        {
            Matrix<double> root = CreateMatrix.Random<double>(width, width + 4, new Normal(random));
            return (root.TransposeAndMultiply(root) * (LogNormal.Sample(random, 0, 0.6) / (width + 4))).ToArray();
        }

        return new GaussianMixture(
            weights,
            [.. weights.Select(_ => Normal.Samples(random, 0, spread).Take(width).ToArray())],
            [.. weights.Select(_ => Covariance())]
        );
    }

    public static void Write(string path, double[] values) =>
        System.IO.File.WriteAllBytes(path, MemoryMarshal.AsBytes(values.AsSpan()));

    public static double[] Read(string path) => MemoryMarshal.Cast<byte, double>(System.IO.File.ReadAllBytes(path)).ToArray();

    public double[] Load()
    {
        if (!System.IO.File.Exists(File))
        {
            Write(File, Make());
        }

        return Read(File);
    }
}
