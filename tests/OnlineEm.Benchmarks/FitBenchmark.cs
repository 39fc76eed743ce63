using System.Diagnostics;
using MathNet.Numerics.Statistics;
using OnlineEm.Benchmarks.Peers;
using OnlineEm.ML;

namespace OnlineEm.Benchmarks;

/// <summary>
/// A whole warm fit with default settings. Ours and KMeans read an <see cref="IDataView"/>; scikit-learn is handed an array.
/// </summary>
internal static class FitBenchmark
{
    private const int Seeds = 10;

    public static void Run(IEnumerable<Workload> workloads, double patience, string? text)
    {
        bool hasPeer = ProcessPeer.ScikitLearn.Prepare();
        Console.WriteLine($"\nMedian milliseconds per fit, and in brackets the mean log-likelihood, over up to {Seeds} seeds.\n");
        Console.WriteLine(
            "| Workload | OnlineEm | scikit-learn | Its seeds | Ratio | ML.NET KMeans | Ratio |\n|---|---|---|---|---|---|---|"
        );
        foreach (Workload workload in workloads.Where(workload => workload.IsFitted))
        {
            IDataView data = VectorView.From(new MLContext(), workload.Load(), workload.Width);
            Measurement ours = Ours(
                ml => ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: workload.Clusters),
                data
            );
            Measurement kmeans = KMeans(data, workload.Clusters, patience);
            Measurement[] theirs = hasPeer ? Repeat(patience, seed => ProcessPeer.ScikitLearn.Fit(workload, seed)) : [];
            Measurement? peer = theirs.Length > 0 ? Summarize(theirs) : null;
            Console.WriteLine(
                $"| {workload.Name} | {ours} | {peer} | {theirs.Length} | {peer?.Milliseconds / ours.Milliseconds:F1} | {kmeans} | {kmeans.Milliseconds / ours.Milliseconds:F1} |"
            );
        }

        if (text is not null)
        {
            // None of the other mixture libraries has a multinomial model.
            var context = new MLContext();
            IDataView articles = context.Data.LoadFromEnumerable(News.Load(text));
            IDataView counts = context.Data.Cache(News.WordCounts(context).Fit(articles).Transform(articles), "Features");
            Measurement ours = Ours(ml => ml.Clustering.Trainers.OnlineMultinomialMixture(), counts),
                kmeans = KMeans(counts, 5, patience);
            Console.WriteLine($"| text | {ours} | | | | {kmeans} | {kmeans.Milliseconds / ours.Milliseconds:F1} |");
        }
    }

    public static Measurement Time(Func<double> fit)
    {
        long begun = Stopwatch.GetTimestamp();
        double logLikelihood = fit();
        return new Measurement(Stopwatch.GetElapsedTime(begun).TotalMilliseconds, logLikelihood);
    }

    private static Measurement Ours(Func<MLContext, MixtureTrainer> trainer, IDataView data) =>
        Warm(seed => trainer(new MLContext(seed)).Fit(data).Mixture.Report.MeanLogLikelihood, double.PositiveInfinity);

    private static Measurement KMeans(IDataView data, int clusters, double patience) =>
        Warm(
            seed => new MLContext(seed).Clustering.Trainers.KMeans(numberOfClusters: clusters).Fit(data) is null ? 0 : double.NaN,
            patience / 20
        );

    private static Measurement Warm(Func<int, double> fit, double patience)
    {
        // Long enough for tiered compilation to finish.
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 4;)
        {
            fit(Seeds);
        }

        return Summarize(Repeat(patience, seed => Time(() => fit(seed))));
    }

    private static Measurement[] Repeat(double patience, Func<int, Measurement> run)
    {
        var clock = Stopwatch.StartNew();
        return [.. Enumerable.Range(0, Seeds).TakeWhile(seed => seed == 0 || clock.Elapsed.TotalSeconds < patience).Select(run)];
    }

    private static Measurement Summarize(Measurement[] runs) =>
        new(runs.Select(run => run.Milliseconds).Median(), runs.Average(run => run.LogLikelihood));
}
