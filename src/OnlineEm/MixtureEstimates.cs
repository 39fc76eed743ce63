namespace OnlineEm;

/// <summary>Standard errors and intervals, from the bootstrap of <see cref="TrainingOptions.NumberOfReplicates"/>.</summary>
public static class MixtureEstimates
{
    /// <summary>Gives a parameter of the model, or any figure that follows from them, with its uncertainty.</summary>
    /// <typeparam name="TMixture">The type of the mixture.</typeparam>
    /// <param name="mixture">A mixture with replicates.</param>
    /// <param name="figure">Reads the figure from a model, as in <c>m => m.GetMean(0)[1]</c>. It is called for each.</param>
    /// <param name="level">The share of data sets whose interval should hold the true figure, from 0.5 to 0.999.</param>
    /// <exception cref="InvalidOperationException">The mixture has no replicates.</exception>
    public static ParameterEstimate Estimate<TMixture>(this TMixture mixture, Func<TMixture, double> figure, double level = 0.95)
        where TMixture : Mixture
    {
        ArgumentNullException.ThrowIfNull(figure);
        Guard.Between(level, 0.5, 0.999, nameof(level));
        return Guard.NotNull(mixture).NumberOfReplicates > 0
            ? new(figure(mixture), Array.ConvertAll(mixture.Replicates, one => figure((TMixture)one)), level)
            : throw new InvalidOperationException(
                "The model has no bootstrap replicates. Fit it with a NumberOfReplicates, such as 200. An update that "
                    + "adds a class or moves a cluster to another group ends them.");
    }
}
