using OnlineEm.Model;

namespace OnlineEm.Results;

/// <summary>What a <see cref="StepwiseEm"/> run carries from pass to pass. Its components are not sorted.</summary>
/// <remarks>The seed and pass number give the row order. With <c>SortsClusters</c> the result is sorted by weight.</remarks>
internal sealed record RecursionState(MixtureModel Model, Statistics Running, int Seed, bool SortsClusters)
{
    public long Steps { get; init; }

    public int Passes { get; init; }

    /// <summary>The mean log-likelihood during the last pass.</summary>
    public double LogLikelihood { get; init; } = double.NaN;

    /// <summary>Where truncation sends the run back to, and how often it has.</summary>
    public (MixtureModel Model, Statistics Statistics, int Resets)? Start { get; init; }

    /// <summary>The average of the parameters, and its number of terms.</summary>
    public (MixtureModel Model, long Count)? Average { get; init; }
}
