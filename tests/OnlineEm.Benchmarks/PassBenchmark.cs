using System.Diagnostics;
using MathNet.Numerics.Statistics;
using OnlineEm.Benchmarks.Peers;
using OnlineEm.Rows;
using OnlineEm.Testing;

namespace OnlineEm.Benchmarks;

/// <summary>The time of one EM pass, E-step and M-step, with every library taking the same passes from the same start.</summary>
internal static class PassBenchmark
{
    public static void Run(IEnumerable<Workload> workloads)
    {
        Peer[] peers = Peer.Installed();
        var ratios = new List<(string Name, double Ratio)>();
        Console.WriteLine(
            "\nMilliseconds per pass, and in brackets the mean log-likelihood reached. Ratios are to the fastest peer.\n\n"
                + "| Workload | Shape | OnlineEm | 2 s later | In doubles "
                + $"| {string.Join(" | ", peers.Select(peer => peer.Name))} "
                + $"| Ratio | Ratio to singles |\n|{string.Concat(Enumerable.Repeat("---|", peers.Length + 7))}");
        foreach (Workload workload in workloads)
        {
            double[] rows = workload.Load();
            foreach (CovarianceShape shape in workload.Shapes)
            {
                GaussianMixture start = Start(workload, rows, shape);
                var job = new PassJob(workload.File) { ScoredAfter = workload.Passes };
                Measurement?[] theirs =
                    [.. peers.Select(peer => peer.IsSlow && workload.IsLarge ? null : peer.Pass(workload, start))];
                (Measurement ours, Measurement later) = FreshProcess.Pass(job, start, processes: 3);
                Measurement doubles = FreshProcess.Pass(job with { Precision = ArithmeticPrecision.Double }, start).First;
                double? Ratio(bool isSingle) =>
                    theirs.Where((_, i) => peers[i].IsSingle == isSingle).Min(one => one?.Milliseconds) / ours.Milliseconds;
                Console.WriteLine(
                    $"| {workload.Name} | {shape} | {ours} | {later} | {doubles} | {string.Join(" | ", theirs.AsEnumerable())} "
                        + $"| {Ratio(isSingle: false):F1} | {Ratio(isSingle: true):F1} |");
                ratios.Add(($"{workload.Name}, {shape}", Ratio(isSingle: false) ?? 0));
            }
        }

        var plot = new ScottPlot.Plot();
        ratios.Reverse();
        plot
            .Add.Bars(
                ratios
                    .Select(
                        (one, i) =>
                            new ScottPlot.Bar
                            {
                                Position = i,
                                Value = one.Ratio,
                                Label = $"{one.Ratio:F0}x",
                            }
                    )
                    .ToArray()
            )
            .Horizontal = true;
        plot.Axes.Left.SetTicks([.. ratios.Select((_, i) => (double)i)], [.. ratios.Select(one => one.Name)]);
        plot.Axes.Margins(left: 0, right: 0.15);
        plot.Title("One EM pass: times faster than the fastest other library");
        plot.SavePng(Path.Combine(Workload.Folder, "passes.png"), 900, 100 + (26 * ratios.Count));
    }

    /// <summary>k-means++ and one pass, so that the passes timed are those early in a fit.</summary>
    public static GaussianMixture Start(Workload workload, double[] rows, CovarianceShape shape) =>
        new GaussianFamily(shape).Fit(
            rows,
            workload.Width,
            new()
            {
                NumberOfClusters = workload.Clusters,
                Seed = 0,
                Start = StartMethod.KMeansPlusPlus,
                Algorithm = new BatchEm(),
                MaximumNumberOfPasses = 1,
            }
        );

    /// <summary>The median time between progress reports in this process, over as many fits as two seconds allow.</summary>
    public static Measurement Ours(double[] rows, Mixture start, int passes, int? threads = null) =>
        SpanRows.Use(rows, start.Dimension, [], open => Ours(open, start, passes, threads));

    public static Measurement Ours(Func<IRowReader> open, Mixture start, int passes, int? threads = null)
    {
        var times = new List<double>();
        long last = 0,
            begun = Stopwatch.GetTimestamp();
        var options = new TrainingOptions
        {
            InitialMixture = start,
            NumberOfClusters = start.NumberOfClusters,
            Algorithm = new BatchEm(),
            MaximumNumberOfPasses = passes,
            Tolerance = 0,
            NumberOfThreads = threads,
            MemoryBudget = 1L << 30,
            Progress = new Listener(progress =>
            {
                if (progress.Pass > 1)
                {
                    times.Add(Stopwatch.GetElapsedTime(last).TotalMilliseconds);
                }

                last = Stopwatch.GetTimestamp();
            }),
        };
        Mixture fitted;
        do
        {
            fitted = new TrainingJob(start.Family, options).Fit(open, start.Dimension);
        } while (Stopwatch.GetElapsedTime(begun).TotalSeconds < 2);
        return new Measurement(times.Median(), fitted.Report.MeanLogLikelihood);
    }
}
