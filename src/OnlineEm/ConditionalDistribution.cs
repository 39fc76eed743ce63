using System.Globalization;
using OnlineEm.Expectation;
using OnlineEm.Model;

namespace OnlineEm;

/// <summary>
/// What a mixture expects of a row's missing cells, given its others. <see cref="Mixture.Condition"/> makes it.
/// </summary>
/// <remarks>
/// A cell that the row has is certain. A figure is NaN if the row cannot be scored, if a table mixture ignores the column, and if
/// it is a mean, variance or quantile of a category.
/// </remarks>
public sealed class ConditionalDistribution
{
    private readonly Mixture _mixture;
    private readonly Conditioning _components;

    internal ConditionalDistribution(Mixture mixture, ReadOnlySpan<double> row) =>
        (_mixture, _components) = (mixture, new Conditioning(mixture.Model, row));

    /// <summary>A column's mean.</summary>
    /// <param name="column">The column's index, from 0.</param>
    public double GetMean(int column) => Average(LawsOf(column), law => law.Mean);

    /// <summary>A column's variance, which includes the doubt about the row's cluster.</summary>
    /// <param name="column">The column's index, from 0.</param>
    public double GetVariance(int column)
    {
        double mean = GetMean(column);
        return Average(LawsOf(column), law => law.Variance + Math.Pow(law.Mean - mean, 2));
    }

    /// <summary>The least value that a column stays at or below with the given probability.</summary>
    /// <param name="column">The column's index, from 0.</param>
    /// <param name="probability">From 1e-9 to 1 - 1e-9. The quantiles 0.05 and 0.95 make a 90% interval.</param>
    public double GetQuantile(int column, double probability)
    {
        Guard.Between(probability, 1e-9, 1 - 1e-9, nameof(probability));
        ((double Posterior, CellLaw Law)[] laws, double mean, double variance) =
            (LawsOf(column), GetMean(column), GetVariance(column));
        if (!(variance > 0))
        {
            return variance == 0 ? mean : double.NaN;
        }

        // Bisection, from the bounds that Cantelli's inequality gives or, with no variance, from ever wider ones.
        bool isWhole = laws[0].Law.IsWhole;
        double low = mean - Math.Sqrt(variance / probability), high = mean + Math.Sqrt(variance / (1 - probability));
        for (double reach = 1e-100; double.IsInfinity(variance) && reach < 1e290; reach *= 1e10)
        {
            (low, high) = (mean - reach, mean + reach);
            if (Average(laws, law => law.Cdf(low)) < probability && Average(laws, law => law.Cdf(high)) >= probability)
            {
                break;
            }
        }

        (low, high) = isWhole ? (Math.Floor(low), Math.Ceiling(high)) : (low, high);
        for (int step = 0; step < 200 && high - low > (isWhole ? 1 : 1e-13 * Math.Abs(high)); step++)
        {
            double middle = isWhole ? Math.Floor((low + high) / 2) : (low + high) / 2;
            (low, high) = Average(laws, law => law.Cdf(middle)) < probability ? (middle, high) : (low, middle);
        }

        return laws[0].Law.Nearest(high);
    }

    /// <summary>The probability of each value of a category or a flag, by its text. It is empty for other columns.</summary>
    /// <param name="column">The index, from 0, of a column that the row lacks.</param>
    public IReadOnlyDictionary<string, double> GetProbabilities(int column) => LevelsOf(column)
        .AggregateBy(one => _mixture.GetLevelText(one.Key) ?? one.Key.ToString(CultureInfo.InvariantCulture), 0.0,
            (total, one) => total + one.Value)
        .ToDictionary();

    /// <summary>
    /// [dimension]: the row with each gap filled by its mean, a count's median, or a category's likeliest value. A table mixture
    /// gives the nearest value of the column's kind: whole, not negative, or one of its ratings.
    /// </summary>
    public double[] Impute() => [.. _components.Given.Select((cell, j) => double.IsNaN(cell) ? Best(j) : cell)];

    /// <summary>
    /// [dimension]: the row with its gaps filled by one joint draw, which keeps the columns' spread and relations.
    /// </summary>
    /// <param name="random">The source of randomness.</param>
    public double[] Sample(Random random) => _components.Draw(Guard.NotNull(random));

    private static double Average((double Posterior, CellLaw Law)[] laws, Func<CellLaw, double> figure) =>
        laws.Sum(one => one.Posterior * figure(one.Law)) / laws.Sum(one => one.Posterior);

    private double Best(int column) => LawsOf(column) switch
    {
        [{ Law: { Levels: [_, ..], Mean: double.NaN } }, ..] => LevelsOf(column).MaxBy(one => one.Value).Key,
        [{ Law.IsWhole: true }, ..] => GetQuantile(column, 0.5),
        [var first, ..] => first.Law.Nearest(GetMean(column)),
        _ => double.NaN,
    };

    private IEnumerable<KeyValuePair<double, double>> LevelsOf(int column) => LawsOf(column)
        .SelectMany(one => one.Law.Levels.Select(level => (level.Value, Share: one.Posterior * level.Probability)))
        .AggregateBy(one => one.Value, 0.0, (total, one) => total + one.Share);

    private (double Posterior, CellLaw Law)[] LawsOf(int column) =>
        _components.Given[Guard.Between(column, 0, _mixture.Dimension - 1, nameof(column))] is var cell && double.IsNaN(cell)
            ? _components.LawsOf(column)
            : [(1, new(cell, 0, _ => double.NaN))];
}
