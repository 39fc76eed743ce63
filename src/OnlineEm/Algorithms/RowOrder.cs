namespace OnlineEm;

/// <summary>The order in which online and mini-batch EM meet the rows.</summary>
public enum RowOrder
{
    /// <summary><see cref="Shuffled"/> if the rows fit the memory budget, and <see cref="Stream"/> otherwise.</summary>
    Automatic,

    /// <summary>The rows' own order. On rows sorted by class, the model follows whichever class came last.</summary>
    Stream,

    /// <summary>A new random order for each pass. The rows must fit the memory budget.</summary>
    Shuffled,

    /// <summary>Independent uniform draws, as in Nguyen, Forbes and McLachlan. The rows must fit the memory budget.</summary>
    WithReplacement,
}
