using OnlineEm.Families.Elliptical;
using OnlineEm.Families.Gaussian;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture of multivariate normal distributions.</summary>
public sealed class GaussianMixture : Mixture
{
    /// <summary>Builds a model from known parameters.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="means">[clusters][dimension].</param>
    /// <param name="covariances">[clusters][dimension, dimension]: symmetric, positive definite, of the given shape.</param>
    /// <param name="covariance">The shape that the matrices have, and keep through updates.</param>
    public GaussianMixture(
        IReadOnlyList<double> weights, IReadOnlyList<double[]> means, IReadOnlyList<double[,]> covariances,
        CovarianceShape covariance = CovarianceShape.Full)
        : base(KnownEllipses.Create(new GaussianFamily(covariance), weights, means, covariances)) { }

    internal GaussianMixture(MixtureState state) : base(state) { }

    /// <summary>The shape of the covariances.</summary>
    public CovarianceShape Covariance => Family.Shape!.Value;

    /// <summary>
    /// For a variational fit, the lower bound on the log of the training rows' marginal likelihood, all constants included. It is
    /// null without a <see cref="GaussianFamily.Prior"/>, and after an update, which does not see the earlier rows.
    /// </summary>
    public double? LowerBound =>
        Gaussians is VariationalBlock && Math.Abs(WeightLearned - Report.TotalWeight) < 1e-6 * Report.TotalWeight
            ? Report.LogLikelihood + Model.LogPrior()
            : null;

    private GaussianBlock Gaussians => Block<GaussianBlock>();

    /// <summary>[dimension]: a cluster's mean.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetMean(int cluster) => PerColumn(cluster);

    /// <summary>[dimension]: the variance of each column within a cluster.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetVariances(int cluster) => Gaussians.Variances(Checked(cluster));

    /// <summary>[dimension, dimension]: a cluster's covariance, whatever its shape.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[,] GetCovariance(int cluster) => Gaussians.CovarianceMatrix(Checked(cluster));

    /// <summary>Replaces each missing (NaN) cell by its mean given the row's other cells.</summary>
    /// <param name="row">[dimension].</param>
    /// <param name="imputed">[dimension]: receives the row, filled in. It may be <paramref name="row"/> itself.</param>
    public void Impute(ReadOnlySpan<double> row, Span<double> imputed) => FillGaps(row, imputed);

    /// <summary>Says which features make a row unusual, even if each lies well within its own column's range.</summary>
    /// <remarks>Each deviation is a standardised residual in the row's most probable cluster, given its other features.</remarks>
    /// <param name="row">[dimension].</param>
    /// <param name="deviations">[dimension]: receives signed deviations, NaN for a missing cell or an unscorable row.</param>
    public void GetDeviations(ReadOnlySpan<double> row, Span<double> deviations)
    {
        Guard.Length(deviations.Length, Dimension, "one per column", nameof(deviations));
        if (Predict(row) is >= 0 and int cluster)
        {
            Gaussians.GetDeviations(cluster, row, deviations);
        }
        else
        {
            deviations.Fill(double.NaN);
        }
    }
}
