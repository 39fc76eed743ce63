using System.Runtime.InteropServices;

namespace OnlineEm.Benchmarks;

/// <summary>Data to fit. It is made on first use and kept under <c>artifacts/</c>, where the peers read it too.</summary>
internal sealed record Workload(string Name, int Width, int Clusters, Func<double[]> Make)
{
    public static string Folder => Directory.CreateDirectory(Path.Combine("artifacts", "benchmarks")).FullName;

    public CovarianceShape[] Shapes { get; init; } = [CovarianceShape.Full, CovarianceShape.Diagonal];

    /// <summary>Raw doubles, one row after another.</summary>
    public string File => Path.Combine(Folder, Name + ".rows");

    public static IEnumerable<Workload> All(string? mnistFolder)
    {
        yield return new("iris-1e6", 4, 3, () => Templates.Iris().Sample(1_000_000, new Random(1)));
        yield return new("wreath-1e6", 2, 14, () => Templates.Wreath().Sample(1_000_000, new Random(1)));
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
    }

    public static void Write(string path, double[] values) => System.IO.File.WriteAllBytes(path, MemoryMarshal.AsBytes(values.AsSpan()));

    public double[] Load()
    {
        if (!System.IO.File.Exists(File))
        {
            Write(File, Make());
        }

        return MemoryMarshal.Cast<byte, double>(System.IO.File.ReadAllBytes(File)).ToArray();
    }
}
