using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A family whose fitted models are of type <typeparamref name="TMixture"/>.</summary>
/// <typeparam name="TMixture">The fitted model, with the family's own parameters.</typeparam>
public abstract class MixtureFamily<TMixture> : MixtureFamily, IDescribed where TMixture : Mixture
{
    private protected MixtureFamily() { }

    FamilyDescription IDescribed.Description => field ??= Describe();

    /// <summary>Fits a mixture to rows in memory.</summary>
    /// <param name="rows">[rows, dimension], one row after another. NaN marks a missing cell.</param>
    /// <param name="dimension">The length of a row.</param>
    /// <param name="options">The number of clusters and how to train.</param>
    /// <param name="weights">[rows], or empty to weigh all rows equally. A weight counts as a frequency.</param>
    /// <exception cref="ArgumentException">An option or a row is not valid, or there are too few distinct rows.</exception>
    public TMixture Fit(ReadOnlySpan<double> rows, int dimension, TrainingOptions options, ReadOnlySpan<double> weights = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        return (TMixture)SpanRows.Use(rows, dimension, weights, open => new TrainingJob(this, options).Fit(open, dimension));
    }

    private protected static Parameter Number(string name, Func<TMixture, int, double> get) =>
        new(name, ParameterShape.Number, (mixture, k) => [[get((TMixture)mixture, k)]]);

    private protected static Parameter Vector(string name, Func<TMixture, int, double[]> get) =>
        new(name, ParameterShape.Vector, (mixture, k) => [get((TMixture)mixture, k)]);

    private protected static Parameter Matrix(string name, Func<TMixture, int, double[,]> get, bool isDiagonal = false) =>
        new(name, ParameterShape.Matrix, (mixture, k) =>
            isDiagonal ? null : [.. get((TMixture)mixture, k).Cast<double>().Chunk(mixture.Dimension)]);

    private protected static ClusterProfile Profile(string caption, Func<TMixture, int, IEnumerable<(double, double)>> get) =>
        new(caption, (mixture, k) => get((TMixture)mixture, k));

    private protected abstract FamilyDescription Describe();
}
