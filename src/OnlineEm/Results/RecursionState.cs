using OnlineEm.Model;

namespace OnlineEm.Results;

/// <summary>All that a <see cref="StepwiseEm"/> run carries from one pass to the next, with its components in its own order.</summary>
/// <param name="Model">The parameters after the last step.</param>
/// <param name="Running">The running statistics.</param>
/// <param name="Seed">With the number of a pass, it gives the order of the rows.</param>
/// <param name="SortsClusters">Whether the model returned has its clusters by falling weight.</param>
internal sealed record RecursionState(MixtureModel Model, Statistics Running, int Seed, bool SortsClusters)
{
    public long Steps { get; init; }

    public int Passes { get; init; }

    /// <summary>The mean log-likelihood that the last pass met.</summary>
    public double LogLikelihood { get; init; } = double.NaN;

    /// <summary>Where truncation sends the run back to, and how often it has.</summary>
    public (MixtureModel Model, Statistics Statistics, int Resets)? Start { get; init; }

    /// <summary>The average of the parameters, and its number of terms.</summary>
    public (MixtureModel Model, long Count)? Average { get; init; }
}
