using OnlineEm.Families;
using OnlineEm.Families.Latent;

namespace OnlineEm;

/// <summary>A mixture whose clusters are normal distributions that a latent number stretches or shifts.</summary>
public abstract class LatentNormalMixture : Mixture
{
    private protected LatentNormalMixture(MixtureState state)
        : base(state) { }

    private protected LatentComponents Latent => (LatentComponents)Components;

    /// <summary>[dimension]: a cluster's location μ.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[] GetLocation(int cluster) => Latent.Mean(Checked(cluster)).ToArray();

    /// <summary>[dimension, dimension]: a cluster's matrix Σ, the covariance of its normal noise.</summary>
    /// <param name="cluster">The cluster's index, from 0.</param>
    public double[,] GetScaleMatrix(int cluster) => Latent.CovarianceMatrix(Checked(cluster));

    /// <summary>Checks and sets the parameters that a family has beside μ and Σ. Null stands for those that it lacks.</summary>
    private protected static void Complete(
        Components components,
        IReadOnlyList<double[]>? skews,
        IReadOnlyList<double>? mixing,
        string mixingName
    )
    {
        var latent = (LatentComponents)components;
        if (skews is not null)
        {
            int width = KnownParameters.CheckVectors(latent.Weights, skews, nameof(skews), double.IsFinite, "finite");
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
