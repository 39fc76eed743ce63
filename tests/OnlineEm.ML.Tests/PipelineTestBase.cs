namespace OnlineEm.ML.Tests;

public abstract class PipelineTestBase
{
    protected MLContext Ml { get; } = new(seed: 1);

    protected ClusteringCatalog.ClusteringTrainers Trainers => Ml.Clustering.Trainers;

    protected static IReadOnlyList<Flower> Flowers { get; } =
    [
        .. Table
            .Iris.Rows.Chunk(4)
            .Zip(Table.Iris.Labels, (row, species) =>
                new Flower { Features = [.. row.Select(cell => (float)cell)], Species = species }
            ),
    ];

    protected IDataView Iris => Ml.Data.LoadFromEnumerable(Flowers);

    protected static float[] Flat(IDataView data, string column) => [.. data.GetColumn<float[]>(column).SelectMany(row => row)];

    /// <summary>One column, Features, of any type.</summary>
    protected IDataView Column<T>(IEnumerable<T> values) =>
        Ml.Data.LoadFromEnumerable(values.Select(value => new Cell<T> { Features = value }));

    protected byte[] Zip(ITransformer model, DataViewSchema schema = null)
    {
        using var stream = new MemoryStream();
        Ml.Model.Save(model, schema, stream);
        return stream.ToArray();
    }

    protected ITransformer Reload(ITransformer model) => new MLContext().Model.Load(new MemoryStream(Zip(model)), out _);

    protected sealed class Cell<T>
    {
        public T Features { get; set; }
    }

    protected sealed class Flower
    {
        [VectorType(4)]
        public float[] Features { get; set; }

        public string Species { get; set; }
    }

    protected sealed class Prediction
    {
        public uint PredictedLabel { get; set; }

        public float[] Score { get; set; }

        public float[] Posteriors { get; set; }

        public float LogDensity { get; set; }
    }
}
