using Microsoft.ML;
using OnlineEm;
using OnlineEm.ML;
using Wind;

// Wind speeds: calm (σ = 2) three days in four, and otherwise stormy (σ = 9).
var random = new Random(1);
double Speed(int day) => (day % 4 == 0 ? 9 : 2) * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
Reading[] readings = [.. Enumerable.Range(0, 20_000).Select(day => new Reading { Features = Speed(day) })];

var ml = new MLContext(seed: 1);
IDataView data = ml.Data.LoadFromEnumerable(readings);
ITransformer model = ml.Clustering.Trainers.OnlineMixture(new Rayleigh(), new MixtureOptions { NumberOfClusters = 2 }).Fit(data);
ml.Model.Save(model, data.Schema, "wind.zip");

// A zip names its family by id and never by type, so a process that loads one says which family that is.
CustomFamily.Register(new Rayleigh());
CustomMixture mixture = ml.Model.Load("wind.zip", out _).GetMixture<CustomMixture>();
for (int k = 0; k < mixture.NumberOfClusters; k++)
{
    Console.WriteLine($"Cluster {k + 1}: {mixture.Weights[k]:P0} of days, sigma {mixture.GetParameter(k, "sigma")[0]:F2}");
}

internal sealed class Reading
{
    public double Features { get; set; }
}
