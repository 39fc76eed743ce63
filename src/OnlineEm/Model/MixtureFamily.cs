using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A kind of cluster, such as Gaussian, with its settings.</summary>
public abstract class MixtureFamily
{
    // Training holds about a dozen arrays of a model's size, so this is some 6 GB in all.
    private const long MostNumbers = 1 << 26;

    private protected MixtureFamily() { }

    /// <summary>The name under which models of this family are saved.</summary>
    public abstract string Id { get; }

    internal abstract Support Support { get; }

    internal virtual Setting[] Settings => [];

    /// <summary>For a family composed of others, each with the number of consecutive columns that it takes.</summary>
    internal virtual (MixtureFamily Family, int Width)[] Parts => [];

    /// <summary>The id in a saved model.</summary>
    internal virtual string SavedId => Id;

    /// <summary>The pseudo-count that a Dirichlet prior on the mixing weights adds to each component.</summary>
    internal virtual double WeightPseudoCount => 0;

    /// <summary>Whether the mixture has a noise component beside its clusters.</summary>
    internal virtual bool HasNoise => false;

    /// <summary>The scale of the noise density, in spreads of each column.</summary>
    internal virtual double NoiseBreadth => 2;

    /// <summary>The row weight that counts as one observation beside a prior, or 0 if the weights are frequencies.</summary>
    internal virtual double ObservationMass => 0;

    internal virtual CovarianceShape? Shape => (CovarianceShape?)Array.Find(Settings, one => one.Name == Setting.Covariance)?.Value;

    /// <summary>Whether the family has the setting <see cref="Setting.Regularized"/>, and it is on.</summary>
    internal bool HasShrinkage => Settings.Any(one => one is { Name: Setting.Regularized, Value: not 0 });

    internal bool HasGatedWeights => Settings.Any(one => one is { Name: Setting.Gate, Value: not 0 });

    internal bool IsVariational => Settings.Any(one => one is { Name: Setting.Variational, Value: not 0 });

    /// <summary>The same family with new values of its <see cref="Settings"/>, in order, and new <see cref="Parts"/>.</summary>
    internal virtual MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) => this;

    /// <summary>The same family, ready to be given the named settings. Only one with settings for each column needs this.</summary>
    internal virtual MixtureFamily Having(IEnumerable<string> settings) => this;

    /// <summary>The same family with one setting changed, or null if it has none of that name.</summary>
    internal MixtureFamily? With(string setting, double value) =>
        Settings.Any(one => one.Name == setting)
            ? With([.. Settings.Select(one => one.Name == setting ? value : one.Value)], Parts)
            : null;

    internal MixtureFamily? WithShape(CovarianceShape shape) => With(Setting.Covariance, (int)shape);

    internal bool HasSettingsOf(MixtureFamily other) =>
        Id == other.Id && Settings.SequenceEqual(other.Settings) && Parts.Length == other.Parts.Length
        && Parts.Zip(other.Parts, (a, b) => a.Width == b.Width && a.Family.HasSettingsOf(b.Family)).All(same => same);

    /// <summary>Measures the training columns. <paramref name="shuffle"/> deals the same rows in random order.</summary>
    internal virtual ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) => ColumnScales.Measure(sample, shuffle);

    /// <summary>Makes the blocks that cover the columns, in order, with placeholder parameters.</summary>
    internal abstract Block[] CreateBlocks(ColumnScales scales, int count);

    internal virtual IRowEncoder? CreateEncoder(ColumnScales scales) => null;

    /// <summary>Makes a model with placeholder parameters, which <see cref="MixtureModel.Refresh"/> makes usable.</summary>
    internal MixtureModel CreateModel(ColumnScales scales, int count)
    {
        CheckSize(scales.Width, count, ParameterLength(scales));
        return new MixtureModel(this, scales, CreateBlocks(scales, count)) { Encoder = CreateEncoder(scales) };
    }

    /// <summary>The numbers that one component stores, or the fewest if that depends on the data.</summary>
    internal abstract long ParameterLength(int width);

    internal virtual long ParameterLength(ColumnScales scales) => ParameterLength(scales.Width);

    /// <summary>Refuses a model that is too large, before anything of its size is allocated.</summary>
    internal virtual void CheckSize(int width, int clusters) => CheckSize(width, clusters, ParameterLength(width));

    private protected void CheckSize(int width, int clusters, double numbersPerComponent)
    {
        if (numbersPerComponent * clusters > MostNumbers)
        {
            double gibibytes = numbersPerComponent * clusters * sizeof(double) / (1 << 30);
            throw new MixtureError(MixtureErrorKind.TooLarge,
                FormattableString.Invariant($"A model of {clusters:N0} clusters on {width:N0} columns needs {gibibytes:N1} GiB ")
                    + $"for its parameters alone, and the limit is {MostNumbers * sizeof(double) >> 20} MiB.",
                Shape is null
                    ? "Use fewer columns or fewer clusters."
                    : "Use `CovarianceShape.Diagonal`, or fewer columns (ProjectToPrincipalComponents, for example), "
                        + "or fewer clusters.").ToException();
        }
    }
}
