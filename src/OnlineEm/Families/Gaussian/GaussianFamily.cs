using OnlineEm.Families.Common;
using OnlineEm.Families.Elliptical;
using OnlineEm.Families.Gaussian;
using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>Clusters that are multivariate normal distributions.</summary>
/// <param name="covariance">Which covariances the clusters may have.</param>
public sealed class GaussianFamily(CovarianceShape covariance = CovarianceShape.Full) : MixtureFamily<GaussianMixture>
{
    /// <inheritdoc/>
    public override string Id => "gaussian";

    /// <summary>Which covariances the clusters may have.</summary>
    public CovarianceShape Covariance { get; } = Guard.Defined(covariance, nameof(covariance));

    /// <summary>
    /// The least variance of a column within a cluster, as a share of the column's own squared spread. It acts only on a
    /// cluster that falls below it. The default, 1e-10, just keeps densities finite; 1e-3 or so suits columns of few values.
    /// </summary>
    public double VarianceFloor
    {
        get;
        init => field = Guard.Positive(value, nameof(VarianceFloor));
    } = ColumnScales.DefaultVarianceFloor;

    /// <summary>
    /// Whether each value stands for its rounding interval, and each covariance is shrunk toward the clusters' pooled one. Then
    /// neither tied values nor a cluster of few rows can make a spike. The default is plain maximum likelihood.
    /// </summary>
    public bool IsRegularized { get; init; }

    /// <summary>Whether a broad, fixed noise component takes the outliers, so that they do not stretch a cluster or get one.</summary>
    public bool HasNoiseComponent { get; init; }

    /// <summary>Makes the fit variational Bayes, for full or diagonal covariances. Unset, it is maximum likelihood.</summary>
    public VariationalPrior? Prior { get; init; }

    internal override bool HasNoise => HasNoiseComponent;

    internal override Support Support { get; } = Support.Real with { AllowsMissing = true };

    internal override Setting[] Settings =>
    [
        Setting.Of(Covariance),
        new("variance-floor", VarianceFloor, "The least variance in a cluster, as a share of the column's own.")
        { IsInFormat1 = true },
        new(Setting.Regularized, IsRegularized ? 1 : 0, "With 1, allows for rounded values and shrinks the covariances."),
        new("noise", HasNoiseComponent ? 1 : 0, "With 1, sets outliers apart in a noise component."),
        .. VariationalPrior.SettingsOf(Prior),
    ];

    internal override MixtureFamily With(double[] settings, (MixtureFamily Family, int Width)[] parts) =>
        new GaussianFamily((CovarianceShape)settings[0])
        {
            VarianceFloor = settings[1],
            IsRegularized = settings[2] != 0,
            HasNoiseComponent = settings[3] != 0,
            Prior = VariationalPrior.From(settings[4..]),
        };

    internal override ColumnScales MeasureColumns(RowRange sample, RowShuffle shuffle) =>
        Prior is not null ? VariationalBlock.AddPrior(base.MeasureColumns(sample, shuffle), sample, Covariance)
        : IsRegularized ? Resolution.AddTo(base.MeasureColumns(sample, shuffle), sample)
        : base.MeasureColumns(sample, shuffle);

    internal override long ParameterLength(int width) =>
        CovarianceStructure.Of(Covariance).MomentLength(width) + (Prior is null ? 0 : VariationalBlock.ExtraParameters);

    internal override void CheckSize(int width, int clusters)
    {
        string? problem = Prior is null ? null
            : Covariance is not (CovarianceShape.Full or CovarianceShape.Diagonal)
                ? "Variational Bayes has full and diagonal covariances only. Change `Covariance`."
            : IsRegularized || HasNoiseComponent
                ? "Variational Bayes has a prior of its own, and no noise. Leave `IsRegularized` and `HasNoiseComponent` unset."
            : Covariance == CovarianceShape.Full && Prior.DegreesOfFreedom <= width - 1
                ? $"With {width} columns, `DegreesOfFreedom` must exceed {width - 1}. Raise it, or leave it unset."
            : null;
        base.CheckSize(width, problem is null ? clusters : throw MixtureError.Option(problem));
    }

    internal override Block[] CreateBlocks(ColumnScales scales, int count) =>
        [Prior is null ? new GaussianBlock(this, scales, count) : new VariationalBlock(this, scales, count)];

    private protected override FamilyDescription Describe() => new(
        state => new GaussianMixture(state),
        [
            Vector("mean", (mixture, k) => mixture.GetMean(k)),
            Vector("variances", (mixture, k) => mixture.GetVariances(k)),
            Matrix("covariance", (mixture, k) => mixture.GetCovariance(k), CovarianceStructure.Of(Covariance).IsDiagonal),
        ],
        Profile(ClusterProfile.Moments, (mixture, k) => mixture.GetMean(k).Zip(mixture.GetVariances(k))));
}
