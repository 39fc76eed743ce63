using OnlineEm.Algorithms;
using OnlineEm.Results;
using OnlineEm.Training;

namespace OnlineEm;

/// <summary>
/// SEM (Celeux and Diebolt, section 3): each M-step fits a partition drawn from the posteriors. The chain does not converge
/// to a point, so a few passes of batch EM follow, from its most likely model.
/// </summary>
public sealed class StochasticEm : SampledEm
{
    /// <summary>
    /// The closing passes of batch EM. The default is the paper's 10. If <see cref="TrainingOptions.MaximumNumberOfPasses"/> is
    /// set they count toward it, and take at most half.
    /// </summary>
    public int ClosingPasses { get; init => field = Guard.AtLeast(value, 0, nameof(ClosingPasses)); } = 10;

    private protected override int ClosingPassesWanted => ClosingPasses;

    private protected override double NoiseAt(int step) => 1;

    private protected override Outcome Conclude(SampledChain chain, int closingPasses, TrainingRun run)
    {
        Outcome outcome = new Ascent(chain.Best, accelerated: false).Complete(run, closingPasses, () => 0);
        return outcome with { Steps = chain.Passes + closingPasses };
    }
}
