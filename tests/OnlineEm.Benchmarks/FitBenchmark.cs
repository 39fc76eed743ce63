using System.Diagnostics;
using OnlineEm.Benchmarks.Peers;

namespace OnlineEm.Benchmarks;

/// <summary>Whole fits with default settings. Ours and KMeans read an IDataView, and scikit-learn is handed an array.</summary>
internal static class FitBenchmark
{
    private const int Seeds = 10;

    public static void Run(IEnumerable<Workload> workloads, double patience, string? text)
    {
        bool hasPeer = ProcessPeer.ScikitLearn.Prepare();
        Console.WriteLine(
            $"\nMedian milliseconds over up to {Seeds} seeds in a new process, and in brackets the mean log-likelihood.\n"
                + "The first fit's extra time is beyond that of the same fit at the end of the process.\n\n"
                + "| Workload | OnlineEm | First fit, extra | scikit-learn | Its seeds | Ratio | ML.NET KMeans | Ratio |\n"
                + "|---|---|---|---|---|---|---|---|");
        foreach (Workload workload in workloads.Where(workload => workload.IsFitted))
        {
            workload.Load();
            var clock = Stopwatch.StartNew();
            Measurement[] theirs = [.. Enumerable.Range(0, hasPeer ? Seeds : 0)
                .TakeWhile(seed => seed == 0 || clock.Elapsed.TotalSeconds < patience)
                .Select(seed => ProcessPeer.ScikitLearn.Fit(workload, seed))];
            Compare(workload.Name, new FitJob(workload.File, workload.Width, workload.Clusters, Seeds), theirs);
        }

        // None of the other mixture libraries has a multinomial model.
        if (text is not null)
        {
            Compare("text", new FitJob(text, 0, 5, Seeds) { IsText = true }, []);
        }
    }

    private static void Compare(string name, FitJob job, Measurement[] theirs)
    {
        Measurement[] runs = FreshProcess.Fits(job with { RepeatsFirst = true });
        Measurement ours = Measurement.Summarize(runs[..^1]);
        Measurement kmeans = Measurement.Summarize(FreshProcess.Fits(job with { IsKMeans = true }));
        Measurement? peer = theirs is [] ? null : Measurement.Summarize(theirs);
        Console.WriteLine(
            $"| {name} | {ours} | {runs[0].Milliseconds - runs[^1].Milliseconds:F0} | {peer} | {theirs.Length} "
                + $"| {peer?.Milliseconds / ours.Milliseconds:F1} | {kmeans} | {kmeans.Milliseconds / ours.Milliseconds:F2} |");
    }
}
