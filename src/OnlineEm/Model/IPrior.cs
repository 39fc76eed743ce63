namespace OnlineEm.Model;

/// <summary>A block with a prior on its parameters.</summary>
internal interface IPrior
{
    /// <summary>The log of the prior density, up to a constant.</summary>
    double LogPrior();
}
