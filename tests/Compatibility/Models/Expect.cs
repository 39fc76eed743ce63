namespace OnlineEm.Compatibility;

/// <summary>Assertions for a program that has no test framework.</summary>
internal static class Expect
{
    public static void That(bool condition, string claim)
    {
        if (!condition)
        {
            throw new InvalidOperationException($"It is not true that {claim}.");
        }
    }

    /// <summary>The tolerance is relative for large numbers and absolute for small ones. NaN equals only NaN.</summary>
    public static void Near(double expected, double actual, double tolerance, string what) =>
        That(
            double.IsFinite(expected)
                ? Math.Abs(actual - expected) <= tolerance * Math.Max(1, Math.Abs(expected))
                : expected.Equals(actual),
            $"{what} is {expected:R}: it is {actual:R}"
        );

    public static void Near(double[] expected, double[] actual, double tolerance, string what)
    {
        Near(expected.Length, actual.Length, 0, $"the length of {what}");
        for (int i = 0; i < expected.Length; i++)
        {
            Near(expected[i], actual[i], tolerance, $"{what}[{i}]");
        }
    }
}
