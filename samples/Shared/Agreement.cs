namespace OnlineEm.Shared;

/// <summary>Measures how well two labellings of the same rows agree.</summary>
internal static class Agreement
{
    /// <summary>The adjusted Rand index of Hubert and Arabie: 1 for equal partitions, and about 0 for unrelated ones.</summary>
    public static double AdjustedRandIndex<TFirst, TSecond>(
        IReadOnlyCollection<TFirst> first,
        IReadOnlyCollection<TSecond> second
    )
        where TFirst : notnull
        where TSecond : notnull
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(second.Count, first.Count);
        double both = PairsTogether(first.Zip(second)),
            inFirst = PairsTogether(first),
            inSecond = PairsTogether(second);
        double expected = inFirst * inSecond / (first.Count * (first.Count - 1.0) / 2);
        return (both - expected) / (((inFirst + inSecond) / 2) - expected);
    }

    /// <summary>The index of the most probable cluster of each row.</summary>
    public static int[] PredictAll(this Mixture mixture, double[] rows) =>
        [
            .. Enumerable
                .Range(0, rows.Length / mixture.Dimension)
                .Select(i => mixture.Predict(rows.AsSpan(i * mixture.Dimension, mixture.Dimension))),
        ];

    private static double PairsTogether<T>(IEnumerable<T> labels)
        where T : notnull => labels.CountBy(label => label).Sum(group => group.Value * (group.Value - 1.0) / 2);
}
