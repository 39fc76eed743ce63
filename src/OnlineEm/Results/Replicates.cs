using OnlineEm.Expectation;
using OnlineEm.Model;

namespace OnlineEm.Results;

/// <summary>The fits of a weighted bootstrap, whose spread is the uncertainty of the model's parameters.</summary>
/// <param name="Fits">Each replicate's model, and the statistics from which an update goes on.</param>
/// <param name="Seed">The seed of the random weights.</param>
/// <param name="AreCounts">Whether the row weights are counts.</param>
internal sealed record Replicates((MixtureModel Model, Statistics History)[] Fits, int Seed, bool AreCounts)
{
    // With fewer than 39, a 95% interval would reach beyond the smallest and the largest.
    public const int Fewest = 39;
    public const int Most = 10_000;

    public static Replicates None { get; } = new([], 0, false);

    /// <summary>A replicate's weights for the rows that are learned after so many steps. The first fit has 0.</summary>
    public Reweighting WeightsOf(int replicate, long steps, double labelWeight) =>
        new(RowDraws.Stream((int)RowDraws.Stream(Seed, (int)steps), replicate), AreCounts, labelWeight);
}
