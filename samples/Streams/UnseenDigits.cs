using Papers;

namespace Streams;

/// <summary>Trains on nine of MNIST's digits, and takes the tenth as the anomaly.</summary>
internal static class UnseenDigits
{
    private const int TrainingImages = 60_000;
    private const int Components = 50;
    private const double Share = 0.01;

    // RandomizedPca is given its best of these, for each digit.
    private static readonly int[] Ranks = [10, 20, 30, 40];

    public static void Run(Experiment experiment)
    {
        Mnist mnist = Mnist.Load(
            experiment.Data ?? throw new ArgumentException("Name the folder of MNIST's IDX files with --data.")
        );
        float[][] rows = [.. mnist.PrincipalComponents(Components).Select(row => Array.ConvertAll(row, cell => (float)cell))];

        // MNIST's test images come from other writers than its training images, so the split is made afresh.
        int[] order = [.. Enumerable.Range(0, rows.Length)];
        new Random(0).Shuffle(order);
        var ml = new MLContext(seed: 0);
        var results = new List<(double Ours, double Theirs, double Flagged)>();
        Experiment.Table(
            $"AUC on the held-out images, and the share of the known digits flagged when {Share:P0} is asked for.",
            "Digit",
            "OnlineEm",
            "RandomizedPca",
            "Flagged"
        );
        for (int digit = 0; digit < 10; digit++)
        {
            IDataView View(IEnumerable<int> images) =>
                ml.Data.LoadFromEnumerable([
                    .. images.Select(i => new Image { Features = rows[i], Label = mnist.Digits[i] == digit ? 1 : 0 }),
                ]);
            IDataView train = View(order[..TrainingImages].Where(i => mnist.Digits[i] != digit)),
                test = View(order[TrainingImages..]);
            double Area(ITransformer model) => ml.AnomalyDetection.Evaluate(model.Transform(test)).AreaUnderRocCurve;

            ITransformer ours = ml
                .AnomalyDetection.Trainers.OnlineGaussianMixture(numberOfClusters: 10, anomalyShare: Share)
                .Fit(train);
            IDataView clean = ours.Transform(View(order[TrainingImages..].Where(i => mnist.Digits[i] != digit)));
            results.Add(
                (
                    Area(ours),
                    Ranks.Max(rank =>
                        Area(ml.AnomalyDetection.Trainers.RandomizedPca(rank: rank, oversampling: Components - rank).Fit(train))
                    ),
                    clean.GetColumn<bool>("PredictedLabel").Average(flagged => flagged ? 1 : 0)
                )
            );
            Experiment.Row($"{digit}", $"{results[^1].Ours:F3}", $"{results[^1].Theirs:F3}", $"{results[^1].Flagged:P2}");
        }

        Experiment.Row(
            "Mean",
            $"{results.Average(one => one.Ours):F3}",
            $"{results.Average(one => one.Theirs):F3}",
            $"{results.Average(one => one.Flagged):P2}"
        );
    }

    private sealed class Image
    {
        [VectorType(Components)]
        public float[] Features { get; set; } = [];

        public float Label { get; set; }
    }
}
