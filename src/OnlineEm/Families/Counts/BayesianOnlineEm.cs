namespace OnlineEm;

/// <summary>
/// Bayesian online EM (Brochu, de Freitas and Bao, 9-12). It forgets nothing, and its learning rates follow from the family's
/// pseudo-counts, which are the paper's α and β. The estimate is the posterior mean.
/// </summary>
public sealed class BayesianOnlineEm : CountingEm
{
    private protected override double ForgettingAt(long step) => 1;
}
