using static OnlineEm.Cli.Findings.ColumnFigures;

namespace OnlineEm.Cli.Findings;

/// <summary>Says what sets a cluster apart from the others, in the data's units.</summary>
internal static class Traits
{
    private const int MostTraits = 3;
    private const double LeastSide = 0.2;

    // Half a standard deviation is Cohen's medium effect. Between two normals it is a squared Hellinger distance of 0.03.
    private const double LeastShift = 0.5;
    private const double LeastDistance = 0.03;

    /// <summary>The columns in which the cluster is furthest from the other rows, as a phrase for it and one for them.</summary>
    public static (string Own, string Others)[] Of(IEnumerable<ColumnFigures> columns, int cluster) =>
        [
            .. (
                from column in columns
                let own = column.Clusters[cluster]
                let rest = column.Rest(cluster)
                where own.Weight > 0 && rest.Weight > 0
                let distance = column.Levels is null ? NormalDistance(own, rest) : ShareDistance(own, rest)
                where distance >= LeastDistance
                orderby Math.Round(distance, 9) descending
                select column.Levels is null ? OfNumber(column, own, rest) : OfCategory(column, own, rest)
            ).Take(MostTraits).DefaultIfEmpty(("no single column sets it apart", "")),
        ];

    public static string Line(IEnumerable<ColumnFigures> columns, int cluster) =>
        string.Join("; ", Of(columns, cluster).Select(trait => $"{trait.Own} {trait.Others}".TrimEnd())) + ".";

    private static (string, string) OfNumber(ColumnFigures column, Part own, Part rest)
    {
        // With a good part of the other rows on each side, their joint mean would mislead.
        Part[] others = [.. column.Clusters.Where(part => !ReferenceEquals(part, own) && part.Weight > 0)];
        bool HasSide(int sign) =>
            others.Where(part => sign * Shift(part, own) >= LeastShift).Sum(part => part.Weight) >= LeastSide * rest.Weight;
        if (HasSide(1) && HasSide(-1))
        {
            (Part lowest, Part highest) = (others.MinBy(part => part.Means[0])!, others.MaxBy(part => part.Means[0])!);
            return ($"middling {Words.Name(column.Name)}, {Moments(own)}", $"(other clusters {Mean(lowest)} to {Mean(highest)})");
        }

        double shift = Shift(own, rest);
        string word =
            shift >= LeastShift ? "high"
            : shift <= -LeastShift ? "low"
            : own.Variance < rest.Variance ? "tightly grouped"
            : "widely spread";
        return ($"{word} {Words.Name(column.Name)}, {Moments(own)}", $"(others {Moments(rest)})");
    }

    // The level that the cluster has most in excess.
    private static (string, string) OfCategory(ColumnFigures column, Part own, Part rest)
    {
        int level = Enumerable.Range(0, own.Means.Length).MaxBy(i => own.Means[i] - rest.Means[i]);
        return (
            $"{Words.Name(column.Name)} is {Words.Name(column.Levels![level])} in {Words.Percent(own.Means[level])}",
            $"(others {Words.Percent(rest.Means[level])})"
        );
    }

    private static double Shift(Part part, Part from) =>
        (part.Means[0] - from.Means[0]) / Math.Sqrt((part.Variance + from.Variance) / 2);

    private static string Mean(Part part) => Words.Figure(part.Means[0], Math.Sqrt(part.Variance));

    private static string Moments(Part part) => Words.Moments(part.Means[0], Math.Sqrt(part.Variance));

    // The squared Hellinger distance, which is on one scale for numbers and categories.
    private static double ShareDistance(Part own, Part rest) => 1 - own.Means.Zip(rest.Means, (p, q) => Math.Sqrt(p * q)).Sum();

    // A pile of equal values has no density, and would be as far as can be from anything, so each variance has a floor.
    private static double NormalDistance(Part own, Part rest)
    {
        double gap = Math.Pow(own.Means[0] - rest.Means[0], 2),
            floor = 0.02 * (own.Variance + rest.Variance + (gap / 100));
        (double a, double b) = (Math.Max(own.Variance, floor), Math.Max(rest.Variance, floor));
        return floor > 0 ? 1 - (Math.Sqrt(2 * Math.Sqrt(a) * Math.Sqrt(b) / (a + b)) * Math.Exp(-gap / (4 * (a + b)))) : 0;
    }
}
