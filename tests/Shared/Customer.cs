using MathNet.Numerics.Distributions;

namespace OnlineEm.Testing;

/// <summary>A row of a table with numbers, text, a flag and gaps, from one of three groups that lie well apart.</summary>
internal sealed class Customer
{
    public static readonly string[] Columns =
        [nameof(Age), nameof(Spend), nameof(Visits), nameof(Plan), nameof(Region), nameof(IsOnline)];

    public static readonly string[] Plans = ["basic", "family", "Größe 日本"];

    public float Age { get; set; }

    public double Spend { get; set; }

    public int Visits { get; set; }

    public string Plan { get; set; }

    public string Region { get; set; }

    public bool IsOnline { get; set; }

    public string Id { get; set; }

    public float Weight { get; set; } = 1;

    public int Group { get; set; }

    /// <summary>The row as a span holds it.</summary>
    public double[] Cells() => [Age, Spend, Visits, Mixture.GetLevelValue(Plan), Mixture.GetLevelValue(Region), IsOnline ? 1 : 0];

    public static Customer[] Draw(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(i => Draw(i % 3, $"{seed}-{i}", random))];
    }

    private static Customer Draw(int group, string id, Random random) => new()
    {
        Age = random.Next(20) == 0 ? float.NaN : (float)Normal.Sample(random, 25 + (20 * group), 2.5),
        Spend = LogNormal.Sample(random, 2 + (3 * group), 0.35),
        Visits = (int)Normal.Sample(random, 100, 15),
        Plan = random.Next(20) == 0 ? "" : Plans[random.Next(10) == 0 ? random.Next(3) : group],
        Region = random.GetItems<string>(["north", "south"], 1)[0],
        IsOnline = random.NextDouble() < 0.1 + (0.4 * group),
        Id = id,
        Group = group,
    };
}
