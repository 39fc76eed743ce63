// The main job of the OnlineEm.Orleans package: a fit to a silo's shards, here the penguins twice over.
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.Orleans;

var ml = new MLContext(seed: 1);
IDataView birds = ml.Data.LoadFromTextFile(
    "penguins.csv", [new TextLoader.Column("Features", DataKind.Single, 0, 3)], separatorChar: ',', hasHeader: true);
using IHost host = new HostBuilder()
    .UseOrleans(silo =>
        silo.UseLocalhostClustering(int.Parse(args[0]), 0).AddMemoryGrainStorageAsDefault().AddOnlineEm(_ => birds))
    .Build();
await host.StartAsync();
var fitted = await ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 3)
    .FitAsync(host.Services.GetRequiredService<IGrainFactory>(), "birds", ["a", "b"]);
Console.WriteLine($"The log-likelihood is {fitted.Mixture.Report.LogLikelihood:F0}.");
await host.StopAsync();
