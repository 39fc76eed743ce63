using MathNet.Numerics.Distributions;

namespace OnlineEm.Model;

/// <summary>The distribution of one cell within one component.</summary>
/// <param name="Mean">Its mean, or NaN for a category.</param>
/// <param name="Variance">Its variance, or NaN for a category.</param>
/// <param name="Cdf">The probability of a value at most the given one.</param>
internal sealed record CellLaw(double Mean, double Variance, Func<double, double> Cdf)
{
    /// <summary>Whether its values are whole numbers.</summary>
    public bool IsWhole { get; init; }

    /// <summary>For a category or a flag, each value with its probability.</summary>
    public (double Value, double Probability)[] Levels { get; init; } = [];

    public static CellLaw Of(IUnivariateDistribution law) => new(law.Mean, law.Variance, law.CumulativeDistribution);

    public static CellLaw OfNormal(double mean, double variance) => Of(new Normal(mean, Math.Sqrt(Math.Max(variance, 1e-300))));

    public static CellLaw OfLevels(IEnumerable<(double, double)> levels) =>
        new(double.NaN, double.NaN, _ => double.NaN) { Levels = [.. levels] };

    public static CellLaw OfFlag(double probability) =>
        Of(new Bernoulli(probability)) with { IsWhole = true, Levels = [(0, 1 - probability), (1, probability)] };
}
