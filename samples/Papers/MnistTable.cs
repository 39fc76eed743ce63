using System.Numerics.Tensors;
using OnlineEm;
using static Papers.Experiment;

namespace Papers;

/// <summary>Nguyen, Forbes and McLachlan (2020), Table 1.</summary>
internal static class MnistTable
{
    private static readonly string[] Names = ["EM", "Mini", "Mini Pol", "k-means"];

    private static readonly (int Width, double[] Agreement, double[] LogLikelihood)[] Paper =
    [
        (10, [0.401, 0.443, 0.432, 0.352], [-4.98e6, -4.96e6, -5.01e6]),
        (20, [0.436, 0.475, 0.480, 0.367], [-9.46e6, -9.44e6, -9.52e6]),
        (50, [0.394, 0.434, 0.438, 0.369], [-2.18e7, -2.17e7, -2.20e7]),
        (100, [0.326, 0.356, 0.377, 0.372], [-3.99e7, -3.97e7, -4.05e7]),
    ];

    public static void Run(Experiment experiment)
    {
        (double[][] components, byte[] digits) = experiment.Quick ? StandIn() : Load(experiment.Data);
        var figure = new Figure(columns: 4);
        int runs = experiment.Runs(100);
        Table(
            $"Means of {runs} runs, with the paper's in brackets.",
            ["Components", .. Names.Select(name => $"ARI, {name}"), .. Names[..3].Select(name => $"Log-likelihood, {name}")]
        );
        foreach ((int width, double[] agreement, double[] logLikelihood) in Paper[..(experiment.Quick ? 1 : 4)])
        {
            double[] rows = [.. components.SelectMany(row => row[..width])];
            EmAlgorithm[] algorithms =
            [
                new BatchEm(),
                .. ((bool[])[false, true]).Select(averaged => MiniBatchProtocol.MiniBatch(digits.Length / 10, averaged, new())),
            ];

            // [run][algorithm]
            (double Agreement, double LogLikelihood)[][] results = Each(runs, run => algorithms
                    .Select(algorithm =>
                    {
                        TrainingOptions options = MiniBatchProtocol.Options(algorithm, 10, run);
                        options.NumberOfThreads = 1;
                        GaussianMixture fit = new GaussianFamily().Fit(rows, width, options);
                        return (Agreement.AdjustedRandIndex(digits, fit.PredictAll(rows)), fit.Report.LogLikelihood);
                    })
                    .Append((Agreement.AdjustedRandIndex(digits, KMeans(rows, width, Generator(run))), double.NaN))
                    .ToArray());
            Row([
                $"{width}",
                .. agreement.Select((paper, a) => $"{results.Average(run => run[a].Agreement):F3} ({paper:F3})"),
                .. logLikelihood.Select((paper, a) => $"{results.Average(run => run[a].LogLikelihood):0.000e0} ({paper:0.00e0})"),
            ]);
            figure.Boxes(
                $"ARI at {width} components",
                [.. Names.Select((name, a) => (name, results.Select(run => run[a].Agreement).ToArray()))]
            );
        }

        figure.Save(experiment.PlotPath("mnist-table"));
    }

    private static (double[][], byte[]) Load(string? folder)
    {
        Mnist mnist = Mnist.Load(
            folder ?? throw new ArgumentException("Name the folder of MNIST's IDX files with --data, or use --quick.")
        );
        return (mnist.PrincipalComponents(100), mnist.Digits);
    }

    /// <summary>Ten blobs, for a run without the real data.</summary>
    private static (double[][], byte[]) StandIn()
    {
        var random = Generator(0);
        byte[] digits = [.. Enumerable.Range(0, 5000).Select(i => (byte)(i % 10))];
        return (
            [
                .. digits.Select(digit =>
                    Enumerable.Range(0, 10).Select(j => (j == digit ? 2 : 0) + random.NextDouble()).ToArray()
                ),
            ],
            digits
        );
    }

    /// <summary>Ten of Lloyd's iterations from a random partition. The paper uses Hartigan and Wong's.</summary>
    private static int[] KMeans(double[] rows, int width, Random random)
    {
        int[] labels = [.. Enumerable.Range(0, rows.Length / width).Select(_ => random.Next(10))];
        double[] distances = new double[10];
        for (int iteration = 0; iteration < 10; iteration++)
        {
            double[][] centres = [.. distances.Select(_ => new double[width])];
            int[] sizes = new int[10];
            for (int i = 0; i < labels.Length; i++)
            {
                TensorPrimitives.Lerp<double>(
                    centres[labels[i]],
                    rows.AsSpan(i * width, width),
                    1.0 / ++sizes[labels[i]],
                    centres[labels[i]]
                );
            }

            for (int i = 0; i < labels.Length; i++)
            {
                for (int k = 0; k < 10; k++)
                {
                    distances[k] = TensorPrimitives.Distance<double>(centres[k], rows.AsSpan(i * width, width));
                }

                labels[i] = TensorPrimitives.IndexOfMin<double>(distances);
            }
        }

        return labels;
    }
}
