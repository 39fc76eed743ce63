namespace OnlineEm;

/// <summary>What a <see cref="ModelSelection"/> compares models by.</summary>
public enum SelectionCriterion
{
    /// <summary>
    /// BIC, corrected for clusters of few rows and for how tight each is. It finds the number of groups more often on small data.
    /// For a family without a covariance it is <see cref="Bic"/>.
    /// </summary>
    SmallSampleBic,

    /// <summary>The Bayesian information criterion.</summary>
    Bic,

    /// <summary>BIC with a penalty for uncertain memberships. It prefers clusters that are well apart.</summary>
    Icl,

    /// <summary>Akaike's criterion. It allows more clusters, and suits density estimation.</summary>
    Aic,

    /// <summary>The likelihood of a fifth of the rows, under a fit to the others.</summary>
    HeldOutLikelihood,
}
