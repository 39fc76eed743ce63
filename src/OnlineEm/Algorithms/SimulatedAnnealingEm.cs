using OnlineEm.Algorithms;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// SAEM (Celeux and Diebolt, section 4): each step blends those of SEM and EM, and cools from the first to the second.
/// </summary>
/// <remarks>It is not the later algorithm of the same initials by Delyon, Lavielle and Moulines.</remarks>
public sealed class SimulatedAnnealingEm : SampledEm
{
    // The schedule of section 6: a cosine down to 0.3 at step 20, and then one over the square root.
    private protected override double NoiseAt(int step) =>
        step <= 20 ? Math.Cos(step * Math.Acos(0.3) / 20) : 0.3 * Math.Sqrt(20.0 / step);

    private protected override Outcome Conclude(SampledChain chain, int closingPasses, TrainingRun run) =>
        run.Evaluate(chain.Model, StopReason.MaximumNumberOfPasses, chain.Passes);
}
