namespace OnlineEm;

/// <summary>Bayesian online EM (Brochu, de Freitas and Bao, 9-12), whose estimate is the posterior mean.</summary>
/// <remarks>It forgets nothing. Its learning rates follow from the family's pseudo-counts, the paper's α and β.</remarks>
public sealed class BayesianOnlineEm : CountingEm
{
    private protected override double ForgettingAt(long step) => 1;
}
