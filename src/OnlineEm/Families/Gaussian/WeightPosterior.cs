using static MathNet.Numerics.SpecialFunctions;

namespace OnlineEm.Families.Gaussian;

/// <summary>The variational posterior of the mixing weights. Each method writes their means and expected logs.</summary>
internal static class WeightPosterior
{
    /// <summary>Under a symmetric Dirichlet prior: Bishop (10.58, 10.66).</summary>
    /// <returns>The Kullback-Leibler divergence from the prior.</returns>
    public static double Dirichlet(double concentration, ReadOnlySpan<double> counts, Span<double> means, Span<double> logs)
    {
        double total = 0;
        foreach (double count in counts)
        {
            total += concentration + count;
        }

        double divergence = GammaLn(total) - GammaLn(counts.Length * concentration);
        for (int k = 0; k < counts.Length; k++)
        {
            double own = concentration + counts[k];
            (means[k], logs[k]) = (own / total, DiGamma(own) - DiGamma(total));
            divergence += GammaLn(concentration) - GammaLn(own) + (counts[k] * logs[k]);
        }

        return divergence;
    }

    /// <summary>Under a Dirichlet process, of whose stick each component breaks off a share: Blei and Jordan (2006).</summary>
    /// <returns>The Kullback-Leibler divergence from the prior.</returns>
    public static double StickBreaking(double concentration, ReadOnlySpan<double> counts, Span<double> means, Span<double> logs)
    {
        // The counts of the later components are summed from the end, so that a small one is not lost in a large total.
        logs[^1] = 0;
        for (int k = counts.Length - 2; k >= 0; k--)
        {
            logs[k] = logs[k + 1] + counts[k + 1];
        }

        (double left, double logLeft, double total, double divergence) = (1, 0, 0, 0);
        for (int k = 0; k < counts.Length; k++)
        {
            (double later, double own, double rest) = (logs[k], 1 + counts[k], concentration + logs[k]);
            (double logOwn, double logRest) = (DiGamma(own) - DiGamma(own + rest), DiGamma(rest) - DiGamma(own + rest));
            (means[k], logs[k]) = (left * own / (own + rest), logLeft + logOwn);
            divergence += (counts[k] * logOwn) + (later * logRest) - BetaLn(own, rest) - Math.Log(concentration);
            (left, logLeft, total) = (left * rest / (own + rest), logLeft + logRest, total + means[k]);
        }

        foreach (ref double mean in means)
        {
            mean /= total;
        }

        return divergence;
    }
}
