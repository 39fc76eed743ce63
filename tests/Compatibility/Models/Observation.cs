namespace OnlineEm.Compatibility;

internal enum Values
{
    Reals,
    RealsWithGaps,
    Magnitudes,
    Shares,
    Counts,
    Flags,
}

/// <summary>A row from one of two distant groups. The first has two rows in three, and its high cells come first.</summary>
internal sealed class Observation
{
    public const int Width = 4;

    [VectorType(Width)]
    public float[] Features { get; set; } = [];

    /// <summary>20 + 2 x the first feature in the first group, and -1 x it in the second, with noise of deviation 0.5.</summary>
    public float Label { get; set; }

    public float Weight { get; set; }

    public static int GroupOf(int row) => row % 3 == 2 ? 1 : 0;

    public static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    public static Observation[] Draw(Values values, int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(Row)];

        Observation Row(int row)
        {
            bool first = GroupOf(row) == 0;
            float[] cells = [.. Enumerable.Range(0, Width).Select(j => (float)Cell(first == (j < Width / 2), row + j))];
            double label = (first ? 20 + (2 * cells[0]) : -cells[0]) + (0.5 * Normal(random));
            return new Observation { Features = cells, Label = (float)label, Weight = 1 + (row % 2) };
        }

        double Cell(bool high, int place) =>
            values switch
            {
                Values.RealsWithGaps when place % 11 == 0 => double.NaN,
                Values.Magnitudes => (high ? 100 : 1) * Math.Abs(Normal(random)),
                Values.Shares => (high ? 0.7 : 0.3) + (0.04 * Normal(random)),
                Values.Counts => Enumerable.Range(0, 100).Count(_ => random.NextDouble() < (high ? 0.12 : 0.02)),
                Values.Flags => random.NextDouble() < (high ? 0.95 : 0.05) ? 1 : 0,
                _ => (high ? 16 : 8) + Normal(random),
            };
    }

    /// <summary>[rows, width]: the features, as the span API takes them.</summary>
    public static double[] Flatten(IEnumerable<Observation> rows) =>
        [.. rows.SelectMany(row => row.Features).Select(cell => (double)cell)];
}
