using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm;

var ml = new MLContext(seed: 1);
IDataView data = ml.Data.LoadFromTextFile<Penguin>(Path.Combine(AppContext.BaseDirectory, "penguins.csv"), ',', hasHeader: true);

// The species is not used. Millimetres and grams need no normalising, so the clusters come out in the data's own units.
var pipeline = ml
    .Transforms.Concatenate("Features", "BillLength", "BillDepth", "FlipperLength", "BodyMass")
    .Append(ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 3));
ITransformer model = pipeline.Fit(data);

GaussianMixture mixture = model.GetMixture<GaussianMixture>();
Console.WriteLine(
    $"{mixture.Report.RowsRead} penguins: log-likelihood {mixture.Report.LogLikelihood:F2}, BIC {mixture.Report.Bic:F1}\n"
);
Console.WriteLine("Cluster  Share  Bill length mm  Bill depth mm  Flipper mm  Body mass g  Species found in it");
IDataView scored = model.Transform(data);
ILookup<uint, string> species = scored
    .GetColumn<uint>("PredictedLabel")
    .Zip(scored.GetColumn<string>("Species"))
    .ToLookup(row => row.First, row => row.Second);
for (int k = 0; k < mixture.NumberOfClusters; k++)
{
    string[] measures =
    [
        .. mixture.GetMean(k).Zip(mixture.GetVariances(k), (mean, variance) => $"{mean:G4} ± {Math.Sqrt(variance):G3}"),
    ];
    IEnumerable<string> found = species[(uint)k + 1]
        .CountBy(name => name)
        .OrderByDescending(count => count.Value)
        .Select(count => $"{count.Value} {count.Key}");
    Console.WriteLine(
        $"{k + 1,7}  {mixture.Weights[k],5:P0}  {measures[0],14}  {measures[1],13}  {measures[2],10}  {measures[3],11}  {string.Join(", ", found)}"
    );
}

// An ordinary ML.NET zip: any process that references OnlineEm.ML can load it.
ml.Model.Save(model, data.Schema, "penguins.zip");
ITransformer loaded = ml.Model.Load("penguins.zip", out _);
Console.WriteLine("\nSaved and loaded penguins.zip. Three new birds:");

using PredictionEngine<Penguin, Prediction> engine = ml.Model.CreatePredictionEngine<Penguin, Prediction>(loaded);
Predict(
    "large",
    new Penguin
    {
        BillLength = 48,
        BillDepth = 15,
        FlipperLength = 218,
        BodyMass = 5100,
    }
);
Predict(
    "in between",
    new Penguin
    {
        BillLength = 44,
        BillDepth = 18,
        FlipperLength = 193,
        BodyMass = 3750,
    }
);
Predict(
    "like none",
    new Penguin
    {
        BillLength = 60,
        BillDepth = 13,
        FlipperLength = 175,
        BodyMass = 6000,
    }
);

void Predict(string description, Penguin penguin)
{
    Prediction prediction = engine.Predict(penguin);
    string chances = string.Join(" ", prediction.Posteriors.Select(chance => $"{chance,5:P0}"));
    Console.WriteLine(
        $"  {description,-10}  cluster {prediction.PredictedLabel}  chances {chances}  log-density {prediction.LogDensity:F1}"
    );
}

internal sealed class Penguin
{
    [LoadColumn(0)]
    public float BillLength { get; set; }

    [LoadColumn(1)]
    public float BillDepth { get; set; }

    [LoadColumn(2)]
    public float FlipperLength { get; set; }

    [LoadColumn(3)]
    public float BodyMass { get; set; }

    [LoadColumn(4)]
    public string Species { get; set; } = "";
}

internal sealed class Prediction
{
    public uint PredictedLabel { get; set; }

    public float[] Posteriors { get; set; } = [];

    public float LogDensity { get; set; }
}
