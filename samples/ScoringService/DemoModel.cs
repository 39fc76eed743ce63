using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm;

namespace ScoringService;

/// <summary>An anomaly detector for made-up web requests, so that the service has something to serve.</summary>
internal static class DemoModel
{
    /// <returns>The path.</returns>
    public static string TrainIfAbsent(string path)
    {
        if (!File.Exists(path))
        {
            // Milliseconds and kilobytes of page views, searches and downloads.
            var traffic = new GaussianMixture(
                [0.6, 0.3, 0.1],
                [
                    [40, 20],
                    [180, 8],
                    [600, 900],
                ],
                [
                    new double[,]
                    {
                        { 64, 12 },
                        { 12, 16 },
                    },
                    new double[,]
                    {
                        { 900, 0 },
                        { 0, 4 },
                    },
                    new double[,]
                    {
                        { 10_000, 12_000 },
                        { 12_000, 22_500 },
                    },
                ]
            );
            var ml = new MLContext(seed: 0);
            IDataView data = ml.Data.LoadFromEnumerable(
                traffic
                    .Sample(20_000, new Random(0))
                    .Chunk(2)
                    .Select(row => new WebRequest { Features = [(float)row[0], (float)row[1]] })
            );
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            ITransformer detector = ml.AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 3).Fit(data);
            ml.Model.Save(detector, data.Schema, path + ".new");
            File.Move(path + ".new", path);
        }

        return path;
    }

    private sealed class WebRequest
    {
        [VectorType(2)]
        public float[] Features { get; set; } = [];
    }
}
