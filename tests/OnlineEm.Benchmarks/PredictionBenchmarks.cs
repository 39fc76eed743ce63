using BenchmarkDotNet.Attributes;

namespace OnlineEm.Benchmarks;

/// <summary>The cost of scoring one row of 20 columns under ten clusters, beside ML.NET's KMeans.</summary>
[MemoryDiagnoser]
public class PredictionBenchmarks
{
    private const int Width = 20;
    private const int Rows = 4096;

    private readonly double[] _rows,
        _posteriors = new double[10 * Rows],
        _logDensities = new double[Rows];
    private readonly List<VectorRow> _inputs;
    private readonly Mixture _mixture;
    private readonly IDataView _scored;
    private readonly PredictionEngine<VectorRow, Prediction> _ours,
        _kmeans;
    private int _next;

    public PredictionBenchmarks()
    {
        var ml = new MLContext(seed: 0);
        _rows = Workload.RandomMixture(10, Width, 1, new Random(1)).Sample(Rows, new Random(2));
        _inputs = VectorView.ToRows(_rows, Width);
        IDataView data = VectorView.From(ml, _rows, Width);
        ML.MixtureTransformer model = ml.Clustering.Trainers.OnlineGaussianMixture(numberOfClusters: 10).Fit(data);
        PredictionEngine<VectorRow, Prediction> Engine(ITransformer of) =>
            ml.Model.CreatePredictionEngine<VectorRow, Prediction>(of, inputSchemaDefinition: VectorView.Schema(Width));
        (_mixture, _scored, _ours, _kmeans) = (
            model.Mixture,
            model.Transform(data),
            Engine(model),
            Engine(ml.Clustering.Trainers.KMeans(numberOfClusters: 10).Fit(data))
        );
    }

    [Benchmark(Baseline = true)]
    public uint KMeansEngine() => _kmeans.Predict(_inputs[Next()]).PredictedLabel;

    [Benchmark]
    public uint MixtureEngine() => _ours.Predict(_inputs[Next()]).PredictedLabel;

    [Benchmark]
    public double SpanOneRow() => _mixture.GetPosteriors(_rows.AsSpan(Next() * Width, Width), _posteriors.AsSpan(0, 10));

    [Benchmark(OperationsPerInvoke = Rows)]
    public void SpanManyRows() => _mixture.ScoreRows(_rows, _logDensities, _posteriors, numberOfThreads: 1);

    [Benchmark(OperationsPerInvoke = Rows)]
    public float Transform() => _scored.GetColumn<float>("LogDensity").Sum();

    private int Next() => _next = (_next + 1) % Rows;

    private sealed class Prediction
    {
        public uint PredictedLabel { get; set; }

        public float[] Score { get; set; } = [];
    }
}
