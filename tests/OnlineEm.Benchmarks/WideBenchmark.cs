using System.Diagnostics;
using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using OnlineEm.ML;

namespace OnlineEm.Benchmarks;

/// <summary>
/// Choosing the number of clusters of embeddings: the table trainer beside KMeans, each in a process of its own.
/// </summary>
internal static class WideBenchmark
{
    private const int Rows = 100_000;
    private const int Width = 768;
    private const int Groups = 7;
    private const int Fewest = 2;
    private const int Most = 10;

    // The directions in which all the groups vary, and those that each has to itself.
    private const int SharedFactors = 8;
    private const int OwnFactors = 4;

    public static void Run()
    {
        Console.WriteLine($"\n{Rows:N0} rows of {Width} columns in {Groups} groups. "
            + $"The rows themselves take {4e-6 * Rows * Width:F0} MB.");
        Console.WriteLine("\n| Trainer | Seconds | Peak memory, MB | Clusters | Adjusted Rand index |\n|---|---|---|---|---|");
        foreach (string trainer in (string[])["kmeans", "range", "default"])
        {
            Console.Write(Child.RunSelf("child", "wide", trainer));
        }
    }

    public static string RunChild(string trainer)
    {
        var ml = new MLContext(seed: 0);
        (float[][] rows, int[] groups) = Embeddings(Rows, Width, Groups);
        IDataView data = VectorView.From(ml, rows, Width);
        ITransformer KMeans(int k) => ml.Clustering.Trainers.KMeans(numberOfClusters: k).Fit(data);
        ITransformer Table(ModelSelection? range) =>
            ml.Clustering.Trainers
                .OnlineTableMixture(new MixtureOptions { InputColumnNames = ["Features"], Selection = range }).Fit(data);

        // KMeans has no way to choose. It is given the true number, and is not charged for comparing its fits.
        var clock = Stopwatch.StartNew();
        (string name, ITransformer model) = trainer switch
        {
            "kmeans" => ($"KMeans, once for each K from {Fewest} to {Most}",
                Enumerable.Range(Fewest, Most - Fewest + 1).Select(KMeans).ToArray()[Groups - Fewest]),
            "range" => ($"OnlineTableMixture, K from {Fewest} to {Most}", Table(new ModelSelection(Fewest, Most))),
            _ => ("OnlineTableMixture, no range", Table(null)),
        };
        using var process = Process.GetCurrentProcess();
        (double seconds, long peak) = (clock.Elapsed.TotalSeconds, process.PeakWorkingSet64);
        int[] labels = [.. model.Transform(data).GetColumn<uint>("PredictedLabel").Select(label => (int)label)];
        double agreement = Agreement.AdjustedRandIndex(groups, labels);
        return $"| {name} | {seconds:F2} | {peak / 1e6:F0} | {labels.Distinct().Count()} | {agreement:F3} |\n";
    }

    /// <summary>
    /// Unit vectors in groups of unequal size. Most of a group's variance lies in a few directions, of falling strength.
    /// </summary>
    public static (float[][] Rows, int[] Groups) Embeddings(int count, int width, int groups)
    {
        var random = new Xoshiro256StarStar(1, threadSafe: false);
        float[] normals = [.. Normal.Samples(random, 0, 1).Take(1 << 16).Select(value => (float)value)];
        float Draw() => normals[(int)(normals.Length * random.NextDouble())];
        float[] Direction(double size) => [.. Normal.Samples(random, 0, size).Take(width).Select(value => (float)value)];
        float[][] Factors(int number) => [.. Enumerable.Range(1, number).Select(f => Direction(0.6 / Math.Sqrt(f)))];
        float[][] shared = Factors(SharedFactors), centres = [.. Enumerable.Range(0, groups).Select(_ => Direction(0.5))];
        float[][][] factors = [.. centres.Select(_ => (float[][])[.. shared, .. Factors(OwnFactors)])];
        int[] labels = [.. Enumerable.Range(0, count).Select(_ => (int)(groups * Math.Pow(random.NextDouble(), 1.5)))];
        return (Array.ConvertAll(labels, k =>
        {
            float[] row = Array.ConvertAll(centres[k], centre => centre + Draw());
            Array.ForEach(factors[k], factor => TensorPrimitives.MultiplyAdd(factor, Draw(), row, row));
            TensorPrimitives.Divide(row, TensorPrimitives.Norm(row), row);
            return row;
        }), labels);
    }
}
