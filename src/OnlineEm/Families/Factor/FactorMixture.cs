using OnlineEm.Families.Common;
using OnlineEm.Families.Factor;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A mixture of factor analysers. A cluster's covariance is loadings x loadings' + its noise variances.</summary>
public sealed class FactorMixture : Mixture
{
    /// <summary>Builds a model from known parameters. Its updates are plain maximum likelihood.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="means">[clusters][dimension].</param>
    /// <param name="loadings">[clusters][dimension, factors].</param>
    /// <param name="noiseVariances">[clusters][dimension], positive.</param>
    public FactorMixture(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> means, IReadOnlyList<double[,]> loadings,
        IReadOnlyList<double[]> noiseVariances)
        : base(FromKnown(weights, means, loadings, noiseVariances)) { }

    internal FactorMixture(MixtureState state) : base(state) { }

    /// <summary>The factors of each cluster.</summary>
    public int NumberOfFactors => Analysers.Factors;

    private FactorBlock Analysers => Block<FactorBlock>();

    /// <summary>[dimension]: a cluster's mean.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetMean(int cluster) => PerColumn(cluster);

    /// <summary>[dimension, factors]: how far each column moves with one standard deviation of each factor.</summary>
    /// <remarks>Any rotation of the factors gives the same density, so two fits may differ by one.</remarks>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[,] GetLoadings(int cluster)
    {
        ReadOnlySpan<double> byFactor = Analysers.Loadings(Checked(cluster));
        var loadings = new double[Dimension, NumberOfFactors];
        for (int at = 0; at < byFactor.Length; at++)
        {
            loadings[at % Dimension, at / Dimension] = byFactor[at];
        }

        return loadings;
    }

    /// <summary>[dimension]: the variance of each column that a cluster's factors leave unexplained.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetNoiseVariances(int cluster) => [.. Analysers.Covariance(Checked(cluster)).Noise];

    /// <summary>[dimension]: the variance of each column within a cluster, from its factors and its noise together.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetVariances(int cluster) =>
        [.. GetNoiseVariances(cluster).Select((noise, j) => noise + Analysers.Communality(cluster, j))];

    /// <summary>Replaces each missing (NaN) cell by its mean given the row's other cells.</summary>
    /// <param name="row">[dimension].</param>
    /// <param name="imputed">[dimension]: receives the row, filled in. It may be <paramref name="row"/> itself.</param>
    public void Impute(ReadOnlySpan<double> row, Span<double> imputed) => FillGaps(row, imputed);

    internal double[] LoadingsOf(int cluster, int factor) =>
        Analysers.Loadings(cluster).Slice(factor * Dimension, Dimension).ToArray();

    private static MixtureState FromKnown(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> means, IReadOnlyList<double[,]> loadings,
        IReadOnlyList<double[]> noiseVariances)
    {
        int width = KnownParameters.CheckVectors(weights, means, nameof(means), double.IsFinite, "finite");
        int noiseWidth = KnownParameters.CheckVectors(
            weights, noiseVariances, nameof(noiseVariances), value => value > 0 && double.IsFinite(value), "positive and finite");
        Guard.Length(noiseWidth, width, "one variance per column", nameof(noiseVariances));
        ArgumentNullException.ThrowIfNull(loadings);
        Guard.Length(loadings.Count, weights.Count, "one matrix per cluster", nameof(loadings));
        if (loadings.Any(matrix => matrix?.GetLength(0) != width || matrix.GetLength(1) != loadings[0].GetLength(1)
            || !matrix.Cast<double>().All(loading => double.IsFinite(loading * loading))))
        {
            throw new ArgumentException(
                $"Every matrix of loadings must be finite, with {width} rows to match the means, and one column per factor.",
                nameof(loadings));
        }

        // With no data to measure, the columns' scales come from the parameters.
        var family = new FactorFamily(loadings[0].GetLength(1)) { IsRegularized = false };
        IEnumerable<int> columns = Enumerable.Range(0, width), factors = Enumerable.Range(0, family.NumberOfFactors);
        double Variance(int k, int j) => noiseVariances[k][j] + factors.Sum(f => loadings[k][j, f] * loadings[k][j, f]);
        var scales = new ColumnScales(
            [.. means[0]],
            [.. columns.Select(j => Math.Sqrt(Enumerable.Range(0, weights.Count).Max(k => Variance(k, j))))],
            [.. columns.Select(j => Math.Sqrt(noiseVariances.Min(noise => noise[j])))]);
        MixtureState state = KnownParameters.Create(family, scales, weights, means.SelectMany((mean, k) => (double[])
        [
            .. mean, .. factors.SelectMany(_ => columns, (f, j) => loadings[k][j, f]), .. noiseVariances[k], .. noiseVariances[k],
        ]));
        return !state.Model.IsCollapsed.Contains(true)
            ? state
            : throw new ArgumentException(
                "Every noise variance must be at least 1e-10 of the sum of its column's squared loadings.",
                nameof(noiseVariances));
    }
}
