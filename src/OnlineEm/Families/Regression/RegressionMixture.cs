using System.Numerics.Tensors;
using OnlineEm.Families.Common;
using OnlineEm.Families.Regression;
using OnlineEm.Results;
using OnlineEm.Rows;

namespace OnlineEm;

/// <summary>A mixture of linear regressions, whose density is that of the response given the features.</summary>
/// <remarks>The members of <see cref="Mixture"/> take whole rows: the features and then the response.</remarks>
public sealed class RegressionMixture : Mixture
{
    private readonly Lazy<double[][]> _errors;

    /// <summary>Builds a model from known parameters. It has no standard errors, and samples standard normal features.</summary>
    /// <param name="weights">[clusters], positive. They are scaled to sum to 1.</param>
    /// <param name="intercepts">[clusters].</param>
    /// <param name="coefficients">[clusters][features].</param>
    /// <param name="noiseVariances">[clusters], positive.</param>
    public RegressionMixture(
        IReadOnlyList<double> weights, IReadOnlyList<double> intercepts, IReadOnlyList<double[]> coefficients,
        IReadOnlyList<double> noiseVariances)
        : this(FromKnown(weights, Guard.NotNull(intercepts), coefficients, Guard.NotNull(noiseVariances))) { }

    internal RegressionMixture(MixtureState state)
        : base(state) => _errors = new(() => RegressionInformation.StandardErrors(Regressions, state.Information));

    private RegressionBlock Regressions => Block<RegressionBlock>();

    /// <summary>[features]: a cluster's slopes. A feature that the earlier ones determine gets 0.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetCoefficients(int cluster) => Regressions.Slopes(Checked(cluster)).ToArray();

    /// <summary>A cluster's prediction where every feature is 0.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double GetIntercept(int cluster) => PredictResponse(new double[Regressions.Features], cluster);

    /// <summary>The variance of the response about a cluster's line.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double GetNoiseVariance(int cluster) => Regressions.Variance(Checked(cluster));

    /// <summary>
    /// [features]: the standard errors of <see cref="GetCoefficients"/>, from the joint observed information. They hold at a
    /// maximum of the likelihood, and allow for any forgetting. They are NaN for a redundant feature, and if
    /// clusters x (features + 3) exceeds 1,500. With a gate, labels or fixed parameters they are NaN too, and
    /// <see cref="MixtureEstimates.Estimate"/> gives them.
    /// </summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetStandardErrors(int cluster) => _errors.Value[Checked(cluster)][..^1];

    /// <summary>The standard error of <see cref="GetIntercept"/>.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double GetInterceptStandardError(int cluster) => _errors.Value[Checked(cluster)][^1];

    /// <summary>
    /// [features + 1]: the slopes of a cluster's log-odds under the gate, and then its intercept. Only the differences between
    /// clusters matter. Without a gate the slopes are 0.
    /// </summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetGateCoefficients(int cluster) => Regressions is GatedBlock gated
        ? [.. gated.Gate(Checked(cluster))[..^1], gated.LogOdds(cluster, new double[gated.Features])]
        : [.. new double[Regressions.Features], Math.Log(Weights[Checked(cluster)])];

    /// <summary>Gives the probability of each cluster before the response is known. Only a gate makes it vary.</summary>
    /// <param name="features">[features].</param>
    /// <param name="weights">[clusters]: receives the probabilities.</param>
    public void GetWeights(ReadOnlySpan<double> features, Span<double> weights)
    {
        Guard.Length(features.Length, Regressions.Features, "one per feature, without the response", nameof(features));
        Guard.Length(weights.Length, NumberOfClusters, "one per cluster", nameof(weights));
        Model.Weights.CopyTo(weights);
        if (Regressions is GatedBlock gated)
        {
            gated.LogWeights(features, weights);
            TensorPrimitives.Exp(weights, weights);
        }
    }

    /// <summary>The mean response: the weighted mean of the clusters' predictions. NaN if a feature is not finite.</summary>
    /// <param name="features">[features].</param>
    public double PredictResponse(ReadOnlySpan<double> features)
    {
        using var weights = new Rented<double>(NumberOfClusters);
        GetWeights(features, weights.Span);
        double mean = 0;
        for (int k = 0; k < NumberOfClusters; k++)
        {
            mean += weights.Span[k] * PredictResponse(features, k);
        }

        return mean;
    }

    /// <summary>One cluster's prediction. It is NaN if a feature is not finite.</summary>
    /// <param name="features">[features].</param>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double PredictResponse(ReadOnlySpan<double> features, int cluster)
    {
        Guard.Length(features.Length, Regressions.Features, "one per feature, without the response", nameof(features));
        return features.IsEmpty || TensorPrimitives.IsFiniteAll(features)
            ? Regressions.Scales.Centres[^1] + Regressions.PredictCentred(Checked(cluster), features)
            : double.NaN;
    }

    private static MixtureState FromKnown(
        IReadOnlyList<double> weights, IReadOnlyList<double> intercepts, IReadOnlyList<double[]> coefficients,
        IReadOnlyList<double> noiseVariances)
    {
        int features = KnownParameters.CheckVectors(weights, coefficients, nameof(coefficients), double.IsFinite, "finite");
        Guard.Length(intercepts.Count, weights.Count, "one per cluster", nameof(intercepts));
        Guard.Length(noiseVariances.Count, weights.Count, "one per cluster", nameof(noiseVariances));
        ColumnScales scales = ColumnScales.About(new double[features + 1]);
        scales.Grains[^1] = Math.Sqrt(noiseVariances.Min(variance => Guard.Positive(variance, "A noise variance")));
        return KnownParameters.Create(new RegressionFamily(), scales, weights, coefficients.SelectMany((slopes, k) =>
            slopes.Append(Guard.Between(intercepts[k], -1e90, 1e90, "An intercept")).Append(noiseVariances[k])));
    }
}
