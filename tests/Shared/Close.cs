namespace OnlineEm.Testing;

/// <summary>Assertions with a tolerance that is relative for large numbers and absolute for small ones.</summary>
/// <remarks>An infinity is close only to itself, and NaN is close to nothing.</remarks>
internal static class Close
{
    public static void To(double expected, double actual, double tolerance = 1e-9) =>
        Assert.True(
            double.IsFinite(expected) && double.IsFinite(actual)
                ? Math.Abs(actual - expected) <= tolerance * Math.Max(1, Math.Abs(expected))
                : actual == expected,
            $"Expected {expected:R}, but got {actual:R}."
        );

    public static void To(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = 1e-9)
    {
        double[] wanted = [.. expected],
            found = [.. actual];
        Assert.Equal(wanted.Length, found.Length);
        for (int i = 0; i < wanted.Length; i++)
        {
            To(wanted[i], found[i], tolerance);
        }
    }

    public static void To(GaussianMixture expected, GaussianMixture actual, double tolerance = 1e-9) =>
        To(Numbers(expected), Numbers(actual), tolerance);

    private static IEnumerable<double> Numbers(GaussianMixture mixture) =>
        Enumerable
            .Range(0, mixture.NumberOfClusters)
            .SelectMany(k => mixture.GetMean(k).Concat(mixture.GetCovariance(k).Cast<double>()).Append(mixture.Weights[k]));
}
