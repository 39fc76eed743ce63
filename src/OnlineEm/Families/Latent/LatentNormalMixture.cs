using OnlineEm.Families.Common;
using OnlineEm.Families.Latent;
using OnlineEm.Model;
using OnlineEm.Results;

namespace OnlineEm;

/// <summary>A mixture whose clusters are normal distributions that a latent number stretches or shifts.</summary>
public abstract class LatentNormalMixture : Mixture
{
    private protected LatentNormalMixture(MixtureState state)
        : base(state) { }

    private protected LatentBlock Latent => Block<LatentBlock>();

    /// <summary>[dimension]: a cluster's location μ.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetLocation(int cluster) => PerColumn(cluster);

    /// <summary>[dimension, dimension]: a cluster's matrix Σ, the covariance of its normal noise.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[,] GetScaleMatrix(int cluster) => Latent.CovarianceMatrix(Checked(cluster));

    /// <summary>The parameters that all these families have.</summary>
    internal static Parameter[] CommonParameters =>
    [
        new("location", ParameterShape.Vector, (mixture, k) => [((LatentNormalMixture)mixture).GetLocation(k)]),
        new("scaleDiagonal", ParameterShape.Vector, (mixture, k) => [((LatentNormalMixture)mixture).Latent.Variances(k)]),
        new("scaleMatrix", ParameterShape.Matrix, (mixture, k) =>
            (LatentNormalMixture)mixture is { Latent.IsDiagonal: false } full
                ? [.. full.GetScaleMatrix(k).Cast<double>().Chunk(full.Dimension)]
                : null),
    ];

    /// <summary>Each column's mean and variance under μ + v δ + noise, where v has mean 1 and the given variance.</summary>
    internal IEnumerable<(double, double)> Moments(int cluster, double varianceOfV) =>
        Latent.Skew(cluster).ToArray().Select((skew, j) =>
            (Latent.Mean(cluster)[j] + skew, Latent.Variance(cluster, j) + (varianceOfV * skew * skew)));

    /// <summary>Checks and sets the parameters that a family has beside μ and Σ. Null stands for those that it lacks.</summary>
    private protected static void Complete(
        Block block, IReadOnlyList<double[]>? skews, IReadOnlyList<double>? mixing, string mixingName)
    {
        var latent = (LatentBlock)block;
        if (skews is not null)
        {
            int width = KnownParameters.CheckVectors(new double[latent.Count], skews, nameof(skews), double.IsFinite, "finite");
            Guard.Length(width, latent.Width, "each is as long as a location", nameof(skews));
        }

        Guard.Length(mixing?.Count ?? latent.Count, latent.Count, "one per cluster", mixingName);
        for (int k = 0; k < latent.Count; k++)
        {
            skews?[k].CopyTo(latent.Skew(k));
            latent.MixingParameter(k) = Guard.Positive(mixing?[k] ?? 1, mixingName);
        }
    }
}
