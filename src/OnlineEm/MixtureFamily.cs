using OnlineEm.Families;
using OnlineEm.Persistence;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>A kind of cluster, such as Gaussian, with its settings.</summary>
public abstract class MixtureFamily
{
    // Training holds about a dozen arrays of a model's size, so this is some 6 GB in all.
    private const long MostNumbers = 1 << 26;

    private protected MixtureFamily() { }

    /// <summary>The name under which models of this family are saved.</summary>
    public abstract string Id { get; }

    /// <summary>Whether the components take rows as lists of their non-zero cells.</summary>
    internal virtual bool IsSparse => false;

    /// <summary>Whether the components can learn from, and score, a row with NaN cells. Otherwise the row is skipped.</summary>
    internal virtual bool AcceptsMissingCells => false;

    /// <summary>The values that the family allows, in words.</summary>
    internal virtual string Support => "finite numbers";

    /// <summary>The id in a saved model.</summary>
    internal virtual string SavedId => Id;

    /// <summary>What to try when a model would be too large.</summary>
    private protected virtual string SizeRemedy => "Use fewer columns or fewer clusters.";

    /// <summary>The position of the first value outside the support, or -1. A missing value is not outside it.</summary>
    internal virtual int FindUnsupported(ReadOnlySpan<double> values) => -1;

    /// <summary>Whether a value lies on a boundary where the density is not defined, and so is moved inward.</summary>
    internal virtual Func<double, bool>? IsMoved => null;

    /// <summary>The same family with another covariance shape, or null if it has none.</summary>
    internal virtual MixtureFamily? WithShape(CovarianceShape shape) => null;

    /// <summary>Measures the training columns.</summary>
    internal virtual ColumnScales MeasureColumns(RowBlock sample, RowShuffle shuffle) => ColumnScales.Measure(sample, shuffle);

    /// <summary>Makes components with placeholder parameters, which <see cref="Components.Refresh"/> makes usable.</summary>
    internal abstract Components CreateComponents(ColumnScales scales, int count);

    internal abstract Mixture CreateMixture(MixtureState state);

    /// <summary>Writes what the family's entry in the registry reads back.</summary>
    internal virtual void WriteSettings(BinaryWriter writer) { }

    internal bool HasSettingsOf(MixtureFamily other) =>
        Envelope.ToBytes(WriteSettings).AsSpan().SequenceEqual(Envelope.ToBytes(other.WriteSettings));

    /// <summary>Refuses a model that is too large, before anything of its size is allocated.</summary>
    internal virtual void CheckSize(int width, int clusters) => CheckSize(width, clusters, NumbersPerComponent(width));

    private protected void CheckSize(int width, int clusters, double numbersPerComponent)
    {
        double numbers = numbersPerComponent * clusters;
        if (numbers > MostNumbers)
        {
            throw new ArgumentException(
                FormattableString.Invariant(
                    $"A model of {clusters:N0} clusters on {width:N0} columns needs {numbers * sizeof(double) / (1 << 30):N1} GiB for its parameters alone, and the limit is {MostNumbers * sizeof(double) >> 20} MiB. {SizeRemedy}"
                )
            );
        }
    }

    /// <summary>The numbers that one component stores.</summary>
    internal abstract long NumbersPerComponent(int width);
}

/// <summary>A family whose fitted models are of type <typeparamref name="TMixture"/>.</summary>
/// <typeparam name="TMixture">The fitted model, with the family's own parameters.</typeparam>
public abstract class MixtureFamily<TMixture> : MixtureFamily
    where TMixture : Mixture
{
    private protected MixtureFamily() { }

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
}
