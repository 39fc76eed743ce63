using OnlineEm.Families.Categorical;
using OnlineEm.Families.Common;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A mixture of independent categorical columns. See <see cref="CategoricalFamily"/>.</summary>
public sealed class CategoricalMixture : Mixture
{
    /// <summary>Builds a model from known parameters. A column's levels are 0, 1, 2 and so on.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="probabilities">[clusters][dimension][levels], positive. Each column's are scaled to sum to 1.</param>
    public CategoricalMixture(IReadOnlyList<double> weights, IReadOnlyList<double[][]> probabilities)
        : base(FromKnown(weights, Guard.NotNull(probabilities))) { }

    internal CategoricalMixture(MixtureState state)
        : base(state) { }

    /// <summary>The names of a column's levels, the commonest first. If rare levels were pooled, the last is "(rare)".</summary>
    /// <param name="column">The column's index, from 0.</param>
    public IReadOnlyList<string> GetLevels(int column) =>
        Block<CategoricalBlock>().ColumnLevels[Guard.Between(column, 0, Dimension - 1, nameof(column))].Names(State.LevelTexts);

    /// <summary>[levels]: the probability of each of <see cref="GetLevels"/> in a cluster.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    /// <param name="column">The column's index, from 0.</param>
    public double[] GetProbabilities(int cluster, int column) =>
        Block<CategoricalBlock>()
            .Probabilities(Checked(cluster), Guard.Between(column, 0, Dimension - 1, nameof(column)))
            .ToArray();

    internal double[][] AllProbabilities(int cluster) =>
        [.. Enumerable.Range(0, Dimension).Select(j => GetProbabilities(cluster, j))];

    private static MixtureState FromKnown(IReadOnlyList<double> weights, IReadOnlyList<double[][]> probabilities)
    {
        int width = Guard.AtLeast(probabilities is [{ } first, ..] ? first.Length : 0, 1, "The number of columns");
        Array.ForEach([.. probabilities], own =>
            Guard.Length(own?.Length ?? 0, width, "one array per column", nameof(probabilities)));
        double[][] details = [.. Enumerable.Range(0, width).Select(j =>
        {
            int levels = KnownParameters.CheckVectors(
                weights, [.. probabilities.Select(own => own[j])], nameof(probabilities),
                value => value is > 0 and < 1e100, "positive");
            IEnumerable<double> values = Enumerable.Range(0, levels).Select(level => (double)level);
            return (double[])[levels, .. Enumerable.Repeat(1.0 / levels, levels), .. values];
        })];
        ColumnScales scales = ColumnScales.About(new double[width]) with { Details = details };
        return KnownParameters.Create(new CategoricalFamily(), scales, weights, probabilities.SelectMany(own => own)
            .SelectMany(shares => shares.Sum() is var total ? shares.Select(share => share / total) : []));
    }
}
