using System.CommandLine;
using Distributed;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.ML;
using OnlineEm;
using OnlineEm.ML;
using OnlineEm.Orleans;

var redis = new Option<string>("--redis")
{
    Description = "Redis, for membership and checkpoints.",
    DefaultValueFactory = _ => "127.0.0.1:6379",
};
var port = new Option<int>("--port")
{
    Description = "The port for other silos. Clients use the next one.",
    DefaultValueFactory = _ => 11111,
};
var job = new Option<string>("--job")
{
    Description = "The job's id. A job that was stopped goes on from its checkpoint.",
    DefaultValueFactory = _ => "demo",
};
var passes = new Option<int?>("--passes")
{
    Description = "Take exactly so many passes of mini-batch EM, in place of the default algorithm.",
};
var output = new Option<string>("--output")
{
    Description = "Where to save the model.",
    DefaultValueFactory = _ => "distributed.zip",
};
var silo = new Command("silo", "Runs one silo of a cluster, until Ctrl+C.") { redis, port };
var fit = new Command("fit", "Fits on a running cluster.") { redis, job, passes, output };
var root = new RootCommand(
    "Fits a mixture to shards that each hold one class. With no command, it runs two silos in this process."
)
{
    silo,
    fit,
    passes,
    output,
};

root.SetAction(
    async (given, cancellation) =>
    {
        await using var cluster = new LocalCluster();
        await cluster.AddSiloAsync(DemoShards.Open);
        await cluster.AddSiloAsync(DemoShards.Open);
        await FitAsync(cluster.Grains, "demo", given, cancellation);
    }
);
silo.SetAction(
    (given, cancellation) => RedisCluster.Silo(given.GetRequiredValue(redis), given.GetValue(port)).RunAsync(cancellation)
);
fit.SetAction(
    async (given, cancellation) =>
    {
        using IHost client = RedisCluster.Client(given.GetRequiredValue(redis));
        await client.StartAsync(cancellation);
        await FitAsync(client.Services.GetRequiredService<IClusterClient>(), given.GetRequiredValue(job), given, cancellation);
        await client.StopAsync(cancellation);
    }
);
return await root.Parse(args).InvokeAsync(new() { ProcessTerminationTimeout = TimeSpan.FromSeconds(30) });

async Task FitAsync(IGrainFactory cluster, string jobId, ParseResult given, CancellationToken cancellation)
{
    var ml = new MLContext(seed: 1);
    ml.Log += (_, line) =>
        Console.Write(
            line.Source.Contains("OnlineEm", StringComparison.Ordinal)
            && line.Kind >= Microsoft.ML.Runtime.ChannelMessageKind.Info
                ? line.RawMessage + "\n"
                : ""
        );

    // The budget is for the sample that the start is found on. It is small here, so that most rows never leave their silos.
    var options = new MixtureOptions { NumberOfClusters = DemoShards.Ids.Length, MemoryBudget = 1 << 20 };
    if (given.GetValue(passes) is int count)
    {
        (options.Algorithm, options.MaximumNumberOfPasses, options.Tolerance) = (
            new MiniBatchEm { BatchSize = 100_000 },
            count,
            0
        );
    }

    MixtureTransformer model = await ml
        .Clustering.Trainers.OnlineGaussianMixture(options)
        .FitAsync(cluster, jobId, DemoShards.Ids, cancellation);

    GaussianMixture mixture = model.GetMixture<GaussianMixture>();
    for (int k = 0; k < mixture.NumberOfClusters; k++)
    {
        Console.WriteLine(
            $"Cluster {k + 1}: {mixture.Weights[k]:P1} of the rows, about ({string.Join("; ", mixture.GetMean(k).Select(mean => $"{mean:F2}"))})"
        );
    }

    ml.Model.Save(model, DemoShards.Open(DemoShards.Ids[0])!.Schema, given.GetRequiredValue(output));
    Console.WriteLine($"Saved {given.GetRequiredValue(output)}.");
}
