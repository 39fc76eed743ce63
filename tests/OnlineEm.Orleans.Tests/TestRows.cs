using System.Collections.Concurrent;

[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace OnlineEm.Orleans.Tests;

/// <summary>Rows under ids, for a test's silos to serve. Ids are never reused, so tests can share a cluster.</summary>
internal static class TestRows
{
    public static readonly MLContext Context = new(1);

    private static readonly ConcurrentDictionary<string, Func<IDataView>> All = new();

    public static IDataView Open(string id) => All.GetValueOrDefault(id)?.Invoke();

    public static string NewId() => Guid.NewGuid().ToString("N");

    public static string Add(Func<IDataView> open)
    {
        string id = NewId();
        All[id] = open;
        return id;
    }

    /// <summary>Cuts rows into shards of unequal lengths, in their order.</summary>
    public static string[] Split(double[] rows, int width, int count)
    {
        int Cut(int shard) => width * (int)(rows.Length / width * Math.Pow((double)shard / count, 1.3));
        return [.. Enumerable.Range(0, count).Select(shard => Add(() => View(rows[Cut(shard)..Cut(shard + 1)], width)))];
    }

    public static IDataView View(double[] rows, int width) => View(rows.Chunk(width), width);

    /// <summary>The rows as Features, with a Label and a Weight made from their cells.</summary>
    public static IDataView View(IEnumerable<double[]> rows, int width)
    {
        var schema = SchemaDefinition.Create(typeof(Row));
        schema[nameof(Row.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Double, width);
        return Context.Data.LoadFromEnumerable(
            rows.Select(row => new Row
            {
                Features = row,
                Label = Label(row),
                Weight = row[0] > 1 ? 2 : 0.5,
            }),
            schema
        );
    }

    public static double Label(double[] row) => row[0] * row[^1];

    public static MixtureTrainer Trainer(MixtureOptions options, MixtureFamily family = null) =>
        family is RegressionFamily
            ? Context.Regression.Trainers.OnlineRegressionMixture(options)
            : Context.Clustering.Trainers.OnlineMixture(family ?? new GaussianFamily(), options);

    private sealed class Row
    {
        public double[] Features { get; set; }

        public double Label { get; set; }

        public double Weight { get; set; }
    }
}
