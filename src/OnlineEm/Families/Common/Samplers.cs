using MathNet.Numerics.Distributions;

namespace OnlineEm.Families.Common;

/// <summary>The samplers that Math.NET gets wrong at extreme parameters.</summary>
internal static class Samplers
{
    // Below this shape a gamma draw can underflow to zero.
    private const double SmallShape = 0.05;

    /// <summary>A beta draw, as the share of the first of two gamma draws.</summary>
    public static double Beta(Random random, double alpha, double beta) =>
        Math.Min(alpha, beta) >= SmallShape
            ? MathNet.Numerics.Distributions.Beta.Sample(random, alpha, beta)
            : 1 / (1 + Math.Exp(LogGamma(random, beta) - LogGamma(random, alpha)));

    /// <summary>An inverse Gaussian draw with mean 1, by the method of Michael, Schucany and Haas.</summary>
    /// <remarks>It computes the larger root, since the smaller is lost to cancellation when the shape is small.</remarks>
    public static double InverseGaussian(Random random, double shape)
    {
        double half = Math.Pow(Normal.Sample(random, 0, 1), 2) / (2 * shape),
            larger = 1 + half + (Math.Sqrt(half) * Math.Sqrt(half + 2));
        return random.NextDouble() * (1 + larger) <= larger ? 1 / larger : larger;
    }

    // Gamma(a) has the distribution of Gamma(a + 1) x U^(1 / a).
    private static double LogGamma(Random random, double shape) =>
        Math.Log(Gamma.Sample(random, shape + 1, 1)) + (Math.Log(1 - random.NextDouble()) / shape);
}
