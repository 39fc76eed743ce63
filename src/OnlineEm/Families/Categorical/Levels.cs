using System.Runtime.CompilerServices;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Families.Categorical;

/// <summary>The levels of one column: each common value has its own, and the rare values share the last.</summary>
/// <remarks>
/// As a column's details they are the number of levels, each level's share, and then the values, the common ones first.
/// </remarks>
internal sealed class Levels
{
    // Rarer values than these many are not remembered, and count as missing.
    private const int MostValues = 10_000;

    // Models are copied at every turn of a search, and share their details.
    private static readonly ConditionalWeakTable<double[], Levels> Parsed = [];

    private Levels(double[] details)
    {
        int count = CountOf(details);
        (Shares, Values) = (details[1..(1 + count)], details[(1 + count)..]);
        Index = new LevelIndex(Values, count - 1);
    }

    public int Count => Shares.Length;

    /// <summary>Each level's share of the training rows.</summary>
    public double[] Shares { get; }

    /// <summary>For each level, the log of the share of one of its values.</summary>
    public double[] LogShares => field ??=
        [.. Shares.Select((share, level) => Math.Log(share / (level == Count - 1 ? Pooled : 1)))];

    public double[] Values { get; }

    public LevelIndex Index { get; }

    /// <summary>The number of values that share the last level.</summary>
    public int Pooled => Values.Length - Count + 1;

    public static Levels Of(double[] details) => Parsed.GetValue(details, own => new Levels(own));

    public static int CountOf(double[] details) =>
        details.Length > 0 ? (int)Guard.Between(details[0], 0, (details.Length - 1) / 2, "The number of levels") : 0;

    /// <summary>The details of a column, with its levels by falling share.</summary>
    public static double[] Measure(RowRange rows, int column, int minimumRows, int maximumLevels)
    {
        var seen = new Dictionary<double, (double Weight, int Rows)>();
        for (int i = 0; i < rows.Count; i++)
        {
            if (rows[i].Values[column] is var value && !double.IsNaN(value))
            {
                (double weight, int count) = seen.GetValueOrDefault(value);
                seen[value] = (weight + rows.WeightAt(i), count + 1);
            }
        }

        // A weight above 1 is a frequency, so one row can make its level common.
        bool IsCommon((double Weight, int Rows) use) => Math.Max(use.Rows, use.Weight) >= minimumRows;
        var ranked = seen.OrderBy(one => (!IsCommon(one.Value), -one.Value.Weight, one.Key)).Take(MostValues).ToArray();
        int levels = Math.Min(ranked.Length, Math.Min(ranked.Count(one => IsCommon(one.Value)) + 1, maximumLevels));
        double total = ranked.Sum(one => one.Value.Weight);
        double Share(int level) =>
            ranked[level..(level == levels - 1 ? ranked.Length : level + 1)].Sum(one => one.Value.Weight) / total;
        return [levels, .. Enumerable.Range(0, levels).Select(Share), .. ranked.Select(one => one.Key)];
    }

    /// <summary>The number of values that share a level's probability equally.</summary>
    public int ValuesIn(int level) => level == Count - 1 ? Pooled : 1;

    public double DrawValue(int level, Random random) => Values[level + (level == Count - 1 ? random.Next(Pooled) : 0)];

    /// <summary>A value's level, or -1 if it is missing or was not seen in training.</summary>
    public int Find(double value) => Index.Find(value);

    /// <summary>Draws a level by the given probabilities, and then one of its values.</summary>
    public double Sample(ReadOnlySpan<double> probabilities, Random random)
    {
        int level = Draw.Index(probabilities, random.NextDouble());
        return Count == 0 ? double.NaN : Values[level + (level == Count - 1 ? random.Next(Pooled) : 0)];
    }

    /// <summary>Each value's probability, from each level's. It is null for a column that had no values.</summary>
    public CellLaw? LawOf(double[] probabilities) => Count == 0
        ? null
        : CellLaw.OfLevels(Values.Select(value => (value, probabilities[Find(value)] / ValuesIn(Find(value)))));

    /// <summary>The name of each level: its text if the state knows one, or else its number.</summary>
    public string[] Names(IReadOnlyDictionary<double, string> texts) =>
    [
        .. Values.Take(Count).Select((value, level) => level == Count - 1 && Pooled > 1 ? "(rare)"
            : texts.GetValueOrDefault(value) ?? value.ToString(System.Globalization.CultureInfo.InvariantCulture)),
    ];
}
