using OnlineEm.Model;

namespace OnlineEm;

/// <summary>
/// The priors of variational Bayes. Clusters that the rows do not need empty out, so the number of clusters is an upper bound.
/// </summary>
/// <remarks>
/// Each cluster has a normal-Wishart prior, centred on the mean and covariance of all the training rows. The defaults are those
/// of scikit-learn's <c>BayesianGaussianMixture</c>.
/// </remarks>
public sealed class VariationalPrior
{
    /// <summary>
    /// Whether the weights come from a Dirichlet process, which favours few clusters more, or from a symmetric Dirichlet
    /// distribution. The default is the process.
    /// </summary>
    public bool IsDirichletProcess { get; init; } = true;

    /// <summary>The concentration of the weights' prior. A higher one keeps more clusters. Unset, it is 1 / K.</summary>
    public double? Concentration { get; init => field = Positive(value, nameof(Concentration)); }

    /// <summary>The weight of the prior on each mean, in rows. Unset, it is 1.</summary>
    public double? MeanPrecision { get; init => field = Positive(value, nameof(MeanPrecision)); }

    /// <summary>
    /// The weight of the prior on each covariance, in rows. Unset, it is the number of columns. For full covariances it must
    /// exceed that number less 1.
    /// </summary>
    public double? DegreesOfFreedom { get; init => field = Positive(value, nameof(DegreesOfFreedom)); }

    /// <summary>The multiple of the rows' covariance that is the prior's scatter matrix. Unset, it is 1.</summary>
    public double? CovarianceScale { get; init => field = Positive(value, nameof(CovarianceScale)); }

    /// <summary>The settings of a family with this prior or none. In each, 0 is the default.</summary>
    internal static Setting[] SettingsOf(VariationalPrior? prior) =>
    [
        new(Setting.Variational, prior is null ? 0 : 1, "With 1, fits by variational Bayes."),
        new("finite-weights", prior is { IsDirichletProcess: false } ? 1 : 0, "With 1, the weights' prior is a Dirichlet."),
        new("concentration", prior?.Concentration ?? 0, "The concentration of the variational weights, or 0 for 1 / K."),
        new("mean-precision", prior?.MeanPrecision ?? 0, "The rows that the variational prior on a mean is worth, or 0 for 1."),
        new("prior-rows", prior?.DegreesOfFreedom ?? 0, "The rows that the prior on a covariance is worth, or 0 for d."),
        new("prior-scale", prior?.CovarianceScale ?? 0, "The scale of that prior, or 0 for 1."),
    ];

    internal static VariationalPrior? From(double[] settings) => settings[0] == 0 ? null : new()
    {
        IsDirichletProcess = settings[1] == 0,
        Concentration = settings[2] == 0 ? null : settings[2],
        MeanPrecision = settings[3] == 0 ? null : settings[3],
        DegreesOfFreedom = settings[4] == 0 ? null : settings[4],
        CovarianceScale = settings[5] == 0 ? null : settings[5],
    };

    private static double? Positive(double? value, string name) => value is double given ? Guard.Positive(given, name) : null;
}
