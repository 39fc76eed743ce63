using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace Distributed;

/// <summary>Generated shards. Shard k holds k x 40,000 rows of one round group, about (3k, -3k, k²).</summary>
internal static class DemoShards
{
    public static readonly string[] Ids = ["group-1", "group-2", "group-3", "group-4"];

    /// <summary>A real host would look the id up among its own files, and return what LoadFromTextFile gives.</summary>
    public static IDataView? Open(string shardId) =>
        Array.IndexOf(Ids, shardId) is >= 0 and int index ? new MLContext().Data.LoadFromEnumerable(Rows(index + 1)) : null;

    private static IEnumerable<Point> Rows(int k)
    {
        var noise = new Normal(0, 1.5, new MersenneTwister(k, threadSafe: false));
        for (int i = 0; i < k * 40_000; i++)
        {
            yield return new Point { Features = [(3 * k) + noise.Sample(), (-3 * k) + noise.Sample(), (k * k) + noise.Sample()] };
        }
    }

    private sealed class Point
    {
        [VectorType(3)]
        public double[] Features { get; set; } = [];
    }
}
