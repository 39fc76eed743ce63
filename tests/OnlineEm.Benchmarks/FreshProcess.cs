using System.Diagnostics;
using System.Text.Json;
using MathNet.Numerics.Statistics;
using OnlineEm.ML;
using OnlineEm.Testing;

namespace OnlineEm.Benchmarks;

/// <summary>
/// What a user's program gets: each job runs through ML.NET in a new process, with the runtime's default settings.
/// </summary>
internal static class FreshProcess
{
    /// <summary>The median pass from a given start, in the process's first fit and in a fit two seconds later.</summary>
    /// <remarks>Of several processes, the medians count.</remarks>
    public static (Measurement First, Measurement Later) Pass(PassJob job, Mixture start, int processes = 1)
    {
        using (FileStream file = File.Create(PassJob.StartFile))
        {
            start.Save(file);
        }

        Measurement[][] runs = [.. Enumerable.Range(0, processes).Select(_ => Run("fresh-pass", job))];
        return (Measurement.Summarize([.. runs.Select(run => run[0])]), Measurement.Summarize([.. runs.Select(run => run[^1])]));
    }

    /// <summary>Default fits with the seeds 0, 1, 2 and so on. Nothing is warmed up, so the first includes compiling.</summary>
    public static Measurement[] Fits(FitJob job) => Run("fresh-fits", job);

    public static string RunPass(string json)
    {
        PassJob job = JsonSerializer.Deserialize<PassJob>(json)!;
        using FileStream file = File.OpenRead(PassJob.StartFile);
        (var random, Mixture start) = (new Random(1), Mixture.Load(file));
        double[] rows = Array.ConvertAll(Workload.Read(job.Rows), cell => random.NextDouble() < job.Missing ? double.NaN : cell);
        (var ml, var clock, var ends) = (new MLContext(0), Stopwatch.StartNew(), new List<double>());
        var options = new MixtureOptions
        {
            InitialMixture = start,
            Algorithm = job.IsTruncated ? new TruncatedEm() : new BatchEm(),
            MaximumNumberOfPasses = job.Passes,
            Tolerance = 0,
            Precision = job.Precision,
            MemoryBudget = 1L << 30,
            Progress = new Listener(_ => ends.Add(clock.Elapsed.TotalMilliseconds)),
        };
        IDataView data = VectorView.From(ml, rows, start.Dimension);
        var fits = new List<Measurement>();
        for (clock.Restart(); fits is [] || clock.Elapsed.TotalSeconds < 2; ends.Clear())
        {
            TrainingReport report = ml.Clustering.Trainers.OnlineMixture(start.Family, options).Fit(data).Mixture.Report;
            double pass = ends.Skip(1).Zip(ends, (end, before) => end - before).Median();
            fits.Add(new(pass, report.LogLikelihoodTrace[job.ScoredAfter ?? job.Passes] / report.TotalWeight));
        }

        return Print([.. fits]);
    }

    public static string RunFits(string json)
    {
        FitJob job = JsonSerializer.Deserialize<FitJob>(json)!;
        IDataView data = job.IsText ? WordCounts(job.Rows) : VectorView.From(new MLContext(), Workload.Read(job.Rows), job.Width);
        double Fit(ClusteringCatalog.ClusteringTrainers trainers) =>
            job.IsKMeans ? trainers.KMeans(numberOfClusters: job.Clusters).Fit(data) is null ? 0 : double.NaN
            : (job.IsText
                ? trainers.OnlineMultinomialMixture(numberOfClusters: job.Clusters)
                : trainers.OnlineGaussianMixture(numberOfClusters: job.Clusters, covariance: job.Shape)
            ).Fit(data).Mixture.Report.MeanLogLikelihood;
        int[] seeds = [.. Enumerable.Range(0, job.Seeds), .. new int[job.RepeatsFirst ? 1 : 0]];
        return Print([.. seeds.Select(seed => Measurement.Of(() => Fit(new MLContext(seed).Clustering.Trainers)))]);
    }

    // The words are counted and cached before any fit is timed.
    private static IDataView WordCounts(string path)
    {
        var ml = new MLContext();
        IDataView articles = ml.Data.LoadFromEnumerable(News.Load(path));
        IDataView counts = ml.Data.Cache(News.WordCounts(ml).Fit(articles).Transform(articles), "Features");
        using DataViewRowCursor cursor = counts.GetRowCursor([counts.Schema["Features"]]);
        while (cursor.MoveNext()) { }

        return counts;
    }

    private static string Print(Measurement[] runs) =>
        string.Join('\n', runs.Select(run => $"{run.Milliseconds / 1000:R} {run.LogLikelihood:R}"));

    private static Measurement[] Run<TJob>(string name, TJob job) =>
        Array.ConvertAll(Child.RunSelf("child", name, JsonSerializer.Serialize(job)).Split('\n'), Measurement.Parse);
}

/// <summary>So many passes over the rows in a file, with a share of their cells blanked.</summary>
internal sealed record PassJob(string Rows, int Passes = 20, double Missing = 0, bool IsTruncated = false)
{
    public static string StartFile => Path.Combine(Workload.Folder, "start.mixture");

    public ArithmeticPrecision Precision { get; init; }

    /// <summary>The number of passes after which the log-likelihood is read, if not all.</summary>
    public int? ScoredAfter { get; init; }
}

/// <summary>Default fits to the rows in a file, or to the labelled texts in it.</summary>
internal sealed record FitJob(string Rows, int Width, int Clusters, int Seeds, CovarianceShape Shape = CovarianceShape.Full)
{
    public bool IsText { get; init; }

    /// <summary>Whether the first seed is fitted again at the end.</summary>
    public bool RepeatsFirst { get; init; }

    /// <summary>Whether ML.NET's KMeans is fitted instead.</summary>
    public bool IsKMeans { get; init; }
}
