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

    /// <summary>Gives the nearest value that the column can hold, where the law is wider than the column.</summary>
    public Func<double, double> Nearest { get; init; } = value => value;

    /// <summary>For a category or a flag, each value with its probability.</summary>
    public (double Value, double Probability)[] Levels { get; init; } = [];

    public static CellLaw Of(IUnivariateDistribution law) => new(law.Mean, law.Variance, law.CumulativeDistribution);

    public static CellLaw OfNormal(double mean, double variance) => Of(new Normal(mean, Math.Sqrt(Math.Max(variance, 1e-300))));

    public static CellLaw OfLevels(IEnumerable<(double, double)> levels) =>
        new(double.NaN, double.NaN, _ => double.NaN) { Levels = [.. levels] };

    /// <summary>Levels that are numbers on a scale, such as ratings, and so have moments and quantiles too.</summary>
    public static CellLaw OfQuantities((double Value, double Probability)[] levels)
    {
        double Expect(Func<double, double> figure) => levels.Sum(one => one.Probability * figure(one.Value));
        double mean = Expect(value => value);
        return new(mean, Expect(value => Math.Pow(value - mean, 2)), most => Expect(value => value <= most ? 1 : 0))
        {
            Levels = levels,
            Nearest = value => levels.MinBy(one => Math.Abs(one.Value - value)).Value,
        };
    }

    /// <summary>A cell that is 1 with the given probability, and otherwise has the low value.</summary>
    public static CellLaw OfFlag(double probability, double low = 0) => new(
        low + ((1 - low) * probability),
        Math.Pow(1 - low, 2) * probability * (1 - probability),
        value => value < low ? 0 : value < 1 ? 1 - probability : 1)
    { IsWhole = true, Levels = [(low, 1 - probability), (1, probability)] };
}
