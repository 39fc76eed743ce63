using OnlineEm;
using OnlineEm.ML;

namespace Papers;

/// <summary>The settings of Nguyen, Forbes and McLachlan (2020), sections 4 and 5.</summary>
internal static class MiniBatchProtocol
{
    public static MiniBatchEm MiniBatch(int batchSize, bool averaged, Truncation? truncation) =>
        new()
        {
            BatchSize = batchSize,
            Order = RowOrder.WithReplacement,
            Schedule = StepSchedule.Power(exponent: 0.6, scale: 1 - 1e-10),
            AverageFromStep = averaged ? 1 : null,
            Truncation = truncation,
        };

    /// <summary>Ten epochs from a random partition. One seed gives every algorithm the same start.</summary>
    public static MixtureOptions Options(EmAlgorithm algorithm, int clusters, int seed) =>
        new()
        {
            Algorithm = algorithm,
            NumberOfClusters = clusters,
            Seed = seed,
            Start = StartMethod.RandomPartition,
            MaximumNumberOfPasses = 10,
            Tolerance = 0,
            MemoryBudget = 1L << 30,
        };
}
