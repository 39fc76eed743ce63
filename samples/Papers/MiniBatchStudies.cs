using MathNet.Numerics.Statistics;
using OnlineEm;
using static Papers.Experiment;

namespace Papers;

/// <summary>Nguyen, Forbes and McLachlan (2020), section 4: batch EM against eight variants of mini-batch EM.</summary>
internal static class MiniBatchStudies
{
    // The ARI is taken on the first rows alone.
    private const int RowsLabelled = 100_000;

    public static void Normals(Experiment experiment)
    {
        var figure = new Figure(columns: 2);
        foreach (int n in experiment.Quick ? [20_000] : (int[])[1_000_000, 10_000_000])
        {
            int runs = experiment.Runs(n > 1_000_000 ? 2 : 10);
            Study(figure, "Iris", new GaussianFamily(), Templates.Iris(), n, runs);
            Study(figure, "Wreath", new GaussianFamily(), Templates.Wreath(), n, runs);
        }

        figure.Save(experiment.PlotPath("mini-batch-normals"));
    }

    /// <summary>The two further scenarios of the authors' scripts.</summary>
    public static void Others(Experiment experiment)
    {
        var figure = new Figure(columns: 2);
        int n = experiment.Quick ? 20_000 : 1_000_000;
        Study(
            figure,
            "Exponential",
            new ExponentialFamily(),
            new ExponentialMixture(
                [0.2, 0.1, 0.7],
                [
                    [1],
                    [9],
                    [15],
                ]
            ),
            n,
            experiment.Runs(10)
        );
        Study(
            figure,
            "Poisson",
            new PoissonFamily(),
            new PoissonMixture(
                [0.8, 0.1, 0.1],
                [
                    [1],
                    [5],
                    [12],
                ]
            ),
            n,
            experiment.Runs(10)
        );
        figure.Save(experiment.PlotPath("mini-batch-others"));
    }

    private static void Study<T>(Figure figure, string name, MixtureFamily<T> family, T truth, int n, int runs)
        where T : Mixture
    {
        // The paper's names: the batch size, then P for Polyak averaging and T for truncation.
        (string Name, EmAlgorithm Algorithm)[] algorithms =
        [
            ("EM", new BatchEm()),
            .. from truncated in (bool[])[false, true]
            from averaged in (bool[])[false, true]
            from parts in (int[])[10, 5]
            select (
                $"n/{parts}{(averaged ? " P" : "")}{(truncated ? " T" : "")}",
                MiniBatchProtocol.MiniBatch(n / parts, averaged, truncated ? new() { ScaleBound = 1000 } : null)
            ),
        ];

        // [run][algorithm]
        (double Gap, double Agreement)[][] results = Each(runs, run =>
        {
            int[] labels = new int[n];
            double[] rows = truth.Sample(n, Generator(run), labels),
                first = rows[..(Math.Min(n, RowsLabelled) * truth.Dimension)];
            double best = LogDensities(truth, rows).Average();
            return algorithms
                .Select(one =>
                {
                    TrainingOptions options = MiniBatchProtocol.Options(one.Algorithm, truth.NumberOfClusters, run);
                    options.NumberOfThreads = 1;
                    T fit = family.Fit(rows, truth.Dimension, options);
                    return (
                        fit.Report.MeanLogLikelihood - best,
                        Agreement.AdjustedRandIndex(labels[..Math.Min(n, RowsLabelled)], fit.PredictAll(first))
                    );
                })
                .ToArray();
        });
        Table($"{name}, n = {n:N0}: medians of {runs} runs.", ["", .. algorithms.Select(one => one.Name)]);
        Row([
            "Log-likelihood per row, less the truth's",
            .. algorithms.Select((_, a) => $"{results.Select(run => run[a].Gap).Median():F4}"),
        ]);
        Row(["ARI", .. algorithms.Select((_, a) => $"{results.Select(run => run[a].Agreement).Median():F2}")]);
        figure.Boxes(
            $"{name}, n = {n:N0}: log-likelihood per row, less the truth's",
            [.. algorithms.Select((one, a) => (one.Name, results.Select(run => run[a].Gap).ToArray()))],
            0
        );
    }
}
