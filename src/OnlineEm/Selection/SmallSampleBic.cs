using MathNet.Numerics;
using OnlineEm.Model;

namespace OnlineEm.Selection;

/// <summary>A block whose components have a covariance.</summary>
internal interface IVolume
{
    double LogDeterminant(int component);
}

/// <summary>
/// BIC with the terms of the Laplace approximation that BIC drops. They are negligible beside log n, but not on a few hundred
/// rows, where BIC merges real groups and still accepts spurious clusters of a few close rows.
/// </summary>
/// <remarks>The factors 3 and ½ were chosen on simulated mixtures and on data with one group; see docs/selection.md.</remarks>
internal static class SmallSampleBic
{
    /// <summary>
    /// The penalty on the deviance. <c>whole</c> is a one-cluster fit of the same family and shape to the same rows.
    /// </summary>
    public static double Penalty(MixtureModel parts, MixtureModel whole, double rows)
    {
        static double LogDeterminant(MixtureModel of, int k) => of.Each<IVolume>().Sum(one => one.Block.LogDeterminant(k));

        // Label switching: the K! permutations of the clusters are equal modes, and each adds to the marginal likelihood.
        int count = parts.Count, shared = parts.FreeParameters - (count * parts.OwnParameters) - (count - 1);
        double needed = parts.MinimumObservations + 1;
        double penalty = ((shared + (0.5 * (count - 1))) * Math.Log(rows)) - (2 * SpecialFunctions.FactorialLn(count));
        bool isRegularized = parts.Family.HasShrinkage;
        for (int k = 0; k < count; k++)
        {
            // A cluster's parameters are penalised by its own sample size, with an AICc-like correction for few rows. The log
            // ratio of determinants is an Occam factor: a tight cluster's mean takes up less of its prior range.
            // A regularised cluster learns from all the rows, through the pooled covariance, and so has BIC's own penalty.
            double own = Math.Max(1, rows * parts.Weights[k]);
            penalty += parts.OwnParameters
                * (isRegularized ? Math.Log(rows) : Math.Log(own) + (3 * needed / Math.Max(own - needed, 0.5)));
            penalty += Math.Max(0, LogDeterminant(whole, 0) - LogDeterminant(parts, k));
        }

        return penalty;
    }
}
