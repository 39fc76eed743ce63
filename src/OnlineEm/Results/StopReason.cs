namespace OnlineEm;

/// <summary>Why training ended.</summary>
public enum StopReason
{
    /// <summary>The model was built from known parameters.</summary>
    NotTrained,

    /// <summary>The log-likelihood stopped rising by more than the tolerance.</summary>
    Converged,

    /// <summary>The limit on passes was reached.</summary>
    MaximumNumberOfPasses,

    /// <summary>A single pass or an update came to the end of its rows.</summary>
    EndOfRows,
}
