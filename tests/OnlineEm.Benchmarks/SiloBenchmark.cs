using System.Diagnostics;
using Distributed;
using MathNet.Numerics.Statistics;
using Microsoft.Extensions.DependencyInjection;
using OnlineEm.ML;
using OnlineEm.Orleans;
using OnlineEm.Testing;
using Orleans.Serialization;

namespace OnlineEm.Benchmarks;

/// <summary>Training on single-threaded silos, which run in this process and talk over loopback.</summary>
internal static class SiloBenchmark
{
    private const int Width = 20;
    private const int Clusters = 10;

    public static async Task RunAsync(string? mnistFolder)
    {
        GaussianMixture truth = Workload.RandomMixture(Clusters, Width, 0.5, new Random(1));
        float[][] pool = [.. VectorView.ToRows(truth.Sample(100_000, new Random(2)), Width).Select(row => row.Features)];

        // A shard's id is its length and its number.
        IDataView Open(string id) =>
            VectorView.From(
                new MLContext(),
                Enumerable.Range(0, int.Parse(id.Split('-')[0], null)).Select(i => pool[i % pool.Length]),
                Width
            );

        Console.WriteLine(
            $"\nBatch EM with d = {Width}, K = {Clusters}: medians per pass, with the rows in the silos' memory.\n"
        );
        Console.WriteLine("| Rows | Shards | One silo, ms | Two silos, ms | Ratio | Bytes per step |\n|---|---|---|---|---|---|");
        foreach (
            (int rows, int shards, int passes) in new[]
            {
                (2000, 2, 300),
                (2000, 100, 100),
                (200_000, 2, 100),
                (20_000_000, 2, 6),
            }
        )
        {
            string[] ids = [.. Enumerable.Range(0, shards).Select(shard => $"{rows / shards}-{shard}")];
            (double one, _) = await MeasureAsync(1, Open, ids, truth, passes);
            (double two, double bytes) = await MeasureAsync(2, Open, ids, truth, passes);
            Console.WriteLine($"| {rows:N0} | {shards} | {one:N2} | {two:N2} | {one / two:F2} | {bytes:N0} |");
        }

        if (mnistFolder is not null)
        {
            await ByDigitAsync(mnistFolder);
        }
    }

    private static async Task<(double Milliseconds, double Bytes)> MeasureAsync(
        int silos,
        Func<string, IDataView> open,
        string[] ids,
        Mixture start,
        int passes
    )
    {
        // A shard's requests and replies as Orleans serialises them. The count is taken on the first pass, which is not timed.
        long sent = 0;
        int requests = 0;
        await using LocalCluster cluster = await StartAsync(silos, open, silo => silo.AddIncomingGrainCallFilter(async call =>
            {
                await call.Invoke();
                if (call.MethodName == "Expect" && Interlocked.Increment(ref requests) <= ids.Length)
                {
                    var serializer = call.TargetContext.ActivationServices.GetRequiredService<Serializer>();
                    Interlocked.Add(
                        ref sent,
                        serializer.SerializeToArray<object>(call.Request).Length + serializer.SerializeToArray(call.Result).Length
                    );
                }
            }));
        var ends = new List<double>();
        var clock = Stopwatch.StartNew();
        var options = new MixtureOptions
        {
            NumberOfClusters = Clusters,
            InitialMixture = start,
            Algorithm = new BatchEm(),
            MaximumNumberOfPasses = passes,
            Tolerance = 0,
            MemoryBudget = 1 << 18,
            Progress = new Listener(_ => ends.Add(clock.Elapsed.TotalMilliseconds)),
        };
        await new MLContext(0).Clustering.Trainers.OnlineGaussianMixture(options).FitAsync(cluster.Grains, "benchmark", ids);
        return (ends.Zip(ends.Skip(1), (begun, ended) => ended - begun).Median(), sent);
    }

    private static async Task ByDigitAsync(string folder)
    {
        const int Seeds = 10;
        Mnist mnist = Mnist.Load(folder);
        double[][] rows = mnist.PrincipalComponents(Width);
        IDataView View(IEnumerable<double[]> some) => VectorView.From(new MLContext(), [.. some.SelectMany(row => row)], Width);
        Dictionary<string, IDataView> digits = rows.Zip(mnist.Digits)
            .GroupBy(row => $"digit-{row.Second}", row => row.First)
            .ToDictionary(digit => digit.Key, View);
        IDataView all = View(rows);
        await using LocalCluster cluster = await StartAsync(2, id => digits[id]);

        Console.WriteLine(
            $"\nMNIST at {Width} components, one shard per digit: the default's log-likelihood per row, over {Seeds} seeds.\n"
        );
        Console.WriteLine(
            "| MemoryBudget | Local, mean | Sharded, mean | Local, worst | Sharded, worst |\n|---|---|---|---|---|"
        );
        foreach (int megabytes in (int[])[64, 4])
        {
            var fits = new List<(double Local, double Sharded)>();
            for (int seed = 0; seed < Seeds; seed++)
            {
                MixtureTrainer trainer = new MLContext(seed).Clustering.Trainers.OnlineGaussianMixture(
                    new MixtureOptions { NumberOfClusters = Clusters, MemoryBudget = megabytes << 20 }
                );
                MixtureTransformer sharded = await trainer.FitAsync(cluster.Grains, "mnist", digits.Keys.Order());
                fits.Add((trainer.Fit(all).Mixture.Report.MeanLogLikelihood, sharded.Mixture.Report.MeanLogLikelihood));
            }

            Console.WriteLine(
                $"| {megabytes} MiB | {fits.Average(fit => fit.Local):F3} | {fits.Average(fit => fit.Sharded):F3} | {fits.Min(fit => fit.Local):F3} | {fits.Min(fit => fit.Sharded):F3} |"
            );
        }
    }

    private static async Task<LocalCluster> StartAsync(
        int silos,
        Func<string, IDataView> open,
        Action<ISiloBuilder>? configure = null
    )
    {
        var cluster = new LocalCluster();
        while (cluster.Silos.Count < silos)
        {
            await cluster.AddSiloAsync(open, new ShardOptions { NumberOfThreads = 1, MemoryBudget = 4L << 30 }, configure);
        }

        return cluster;
    }
}
