using MathNet.Numerics;
using OnlineEm.Model;
using OnlineEm.Results;

namespace OnlineEm.Selection;

/// <summary>A block whose components have a covariance.</summary>
internal interface IVolume
{
    double LogDeterminant(int component);
}

/// <summary>
/// BIC with the terms of the Laplace approximation that BIC drops. They fade beside log n, but on a few hundred rows they decide:
/// BIC then merges real groups, and still takes a few close rows for a cluster.
/// </summary>
/// <remarks>The factors 3 and ½ were chosen on simulated mixtures and on data with one group; see docs/selection.md.</remarks>
internal static class SmallSampleBic
{
    /// <param name="model">The candidate.</param>
    /// <param name="whole">One cluster of the same family and shape, fitted to the same rows.</param>
    public static double Of(MixtureState model, MixtureModel whole)
    {
        static double LogDeterminant(MixtureModel of, int k) => of.Each<IVolume>().Sum(one => one.Block.LogDeterminant(k));
        MixtureModel parts = model.Model;
        if (!parts.Each<IVolume>().Any())
        {
            return model.Report.Bic;
        }

        // Each of the K! orders of the clusters is the same model, and adds to its evidence.
        int count = parts.Count,
            shared = parts.FreeParameters - (count * parts.OwnParameters) - (count - 1);
        double rows = model.Report.TotalWeight,
            needed = parts.MinimumObservations + 1;
        double penalty = ((shared + (0.5 * (count - 1))) * Math.Log(rows)) - (2 * SpecialFunctions.FactorialLn(count));
        for (int k = 0; k < count; k++)
        {
            // A cluster's parameters rest on its own rows. A tight one had more places to be, and one with few rows flatters
            // itself.
            double own = Math.Max(1, rows * parts.Weights[k]);
            penalty += parts.OwnParameters * (Math.Log(own) + (3 * needed / Math.Max(own - needed, 0.5)));
            penalty += Math.Max(0, LogDeterminant(whole, 0) - LogDeterminant(parts, k));
        }

        return penalty - (2 * model.Report.LogLikelihood);
    }
}
