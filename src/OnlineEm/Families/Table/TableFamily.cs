using System.Globalization;
using OnlineEm.Algorithms;
using OnlineEm.Expectation;
using OnlineEm.Families.Table;
using OnlineEm.Initialization;
using OnlineEm.Model;
using OnlineEm.Results;
using OnlineEm.Rows;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// Clusters of a table's rows, whatever its columns hold. It chooses each column's model, the covariance shape and, unless that
/// is given, the number of clusters. Each setting here overrides one choice, and <see cref="TableMixture.Choices"/> explains the
/// rest.
/// </summary>
/// <remarks>
/// A missing (NaN) cell is left out of its row. Neither the columns' units nor their order affects the clusters.
/// </remarks>
public sealed class TableFamily : MixtureFamily<TableMixture>, IModelSearch, IClassModel
{
    private const string ColumnPrefix = "column ";
    private const int FixedSettings = 6;

    /// <inheritdoc/>
    public override string Id => "table";

    /// <summary>The model of each column, in order. Columns beyond the end of the list are automatic.</summary>
    public IReadOnlyList<ColumnModel> Columns
    {
        get;
        init => field = [.. Guard.NotNull(value).Select(model => Guard.Defined(model, nameof(Columns)))];
    } = [];

    /// <summary>The shape of the covariances of the standardised numbers. Unset, it is chosen.</summary>
    public CovarianceShape? Covariance
    {
        get;
        init => field = value is { } shape ? Guard.Defined(shape, nameof(Covariance)) : null;
    }

    /// <summary>
    /// Models the numbers by so many factors, in place of a <see cref="Covariance"/>. Unset, factors are tried.
    /// </summary>
    public int? NumberOfFactors { get; init => field = Guard.AtLeast(value, 1, nameof(NumberOfFactors)); }

    /// <summary>Whether a noise component takes the outliers. Unset, there is one if the table has outliers.</summary>
    public bool? HasNoiseComponent { get; init; }

    /// <summary>Whether components that together form one group are merged into one cluster. They are by default.</summary>
    public bool MergesComponents { get; init; } = true;

    /// <summary>The <see cref="ObservationMass"/> that the search found.</summary>
    internal double RowWeight { get; init => field = Guard.AtLeast(value, 0, nameof(RowWeight)); }

    /// <summary>Whether the components share their factors, which only the search can choose.</summary>
    internal bool HasTiedFactors { get; init; }

    internal override Support Support { get; } = Support.Real with { AllowsMissing = true };

    internal override bool HasNoise => HasNoiseComponent != false;

    // So broad that it takes gross outliers alone, and never the tails of a diffuse group.
    internal override double NoiseBreadth => 10;

    internal override double ObservationMass => RowWeight;

    internal override CovarianceShape? Shape => Covariance;

    // In each, 0 leaves the choice to the search.
    internal override Setting[] Settings =>
    [
        new("shape", (int?)Covariance + 1 ?? 0, "The covariance shape, from 1."),
        new("factors", NumberOfFactors ?? 0, "The number of factors."),
        new("noise", HasNoiseComponent switch { null => 0, true => 1, false => -1 }, "1 for a noise component, -1 for none."),
        new("unmerged", MergesComponents ? 0 : 1, "With 1, each component is a cluster."),
        new("row-weight", RowWeight, "The weight of one observation."),
        new("tied-factors", HasTiedFactors ? 1 : 0, "With 1, the components share their factors."),
        .. Columns.Select((model, j) =>
            new Setting(ColumnPrefix + j.ToString(CultureInfo.InvariantCulture), (int)model, "A column's model.")),
    ];

    MixtureState IModelSearch.Search(FitOptions options, RowSource data, EmAlgorithm algorithm) =>
        new TableFit(this, options, data).Run(algorithm);

    MixtureState IClassModel.Choose(FitOptions options, RowSource data) => ClassModel.Choose(this, options, data);

    internal override MixtureFamily Having(IEnumerable<string> settings) => new TableFamily
    {
        Columns = new ColumnModel[settings.Count(name => name.StartsWith(ColumnPrefix, StringComparison.Ordinal))],
    };

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) => new TableFamily
    {
        Covariance = settings[0] == 0 ? null : (CovarianceShape)(settings[0] - 1),
        NumberOfFactors = settings[1] == 0 ? null : (int)settings[1],
        HasNoiseComponent = settings[2] == 0 ? null : settings[2] > 0,
        MergesComponents = settings[3] == 0,
        RowWeight = settings[4],
        HasTiedFactors = settings[5] != 0,
        Columns = [.. settings[FixedSettings..].Select(model => (ColumnModel)model)],
    };

    internal TableFamily Choosing(CovarianceShape? shape, int? factors, bool areTied = false) =>
        (TableFamily)With("shape", (int?)shape + 1 ?? 0)!.With("factors", factors ?? 0)!.With("tied-factors", areTied ? 1 : 0)!;

    internal TableFamily Choosing(bool hasNoise) => (TableFamily)With("noise", hasNoise ? 1 : -1)!;

    /// <summary>The model of the encoded rows, for a family whose choices are all made.</summary>
    internal EncodedFamily Encoded(TableEncoding encoding) => new(
        NumberOfFactors is int factors
            ? new FactorFamily(factors) { IsRegularized = true, IsTied = HasTiedFactors }
            : new GaussianFamily(Covariance ?? CovarianceShape.Diagonal) { IsRegularized = true },
        encoding.Numbers,
        this);

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        Encoded(TableEncoding.Of(scales)).CreateBlocks(TableEncoding.Of(scales).EncodedScales, count);

    internal override IRowEncoder CreateEncoder(ColumnScales scales) => TableEncoding.Of(scales);

    internal override long ParameterLength(int width) => width;

    internal override long ParameterLength(ColumnScales scales) =>
        Encoded(TableEncoding.Of(scales)).ParameterLength(TableEncoding.Of(scales).EncodedScales);

    internal override void CheckSize(int width, int clusters)
    {
        if (Covariance is not null && NumberOfFactors is not null)
        {
            throw MixtureError.Option("`Covariance` and `NumberOfFactors` both say how the numbers vary. Set one of them.");
        }

        if (width > 0 && Columns.Count > width)
        {
            throw MixtureError.Option($"Columns has {Columns.Count} models, but a row has {width} values. Give one per column.");
        }

        base.CheckSize(width, clusters);
    }

    private protected override FamilyDescription Describe() => new(
        state => new TableMixture(state),
        [
            Vector("means", (mixture, k) => mixture.GetMeans(k)),
            Vector("standardDeviations", (mixture, k) => mixture.GetStandardDeviations(k)),
            new("levelShares", ParameterShape.PerLevel, (mixture, k) =>
                [.. Enumerable.Range(0, mixture.Dimension).Select(j => ((TableMixture)mixture).GetLevelShares(k, j))]),
        ],
        Profile("mean ± standard deviation, or share of the rows", (mixture, k) => mixture.Figures(k)) with
        {
            Names = (mixture, columns) => ((TableMixture)mixture).FigureNames(columns),
        });
}
