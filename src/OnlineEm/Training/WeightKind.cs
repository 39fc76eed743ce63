namespace OnlineEm;

/// <summary>What the row weights mean. It decides how much evidence the rows hold when models are compared.</summary>
public enum WeightKind
{
    /// <summary>
    /// Whole numbers are counts if the least is 1, or if the rows form a frequency table. Any other weights are sampling weights.
    /// </summary>
    Automatic,

    /// <summary>A weight is the number of times that the row was observed.</summary>
    Counts,

    /// <summary>Each row was observed once, and its weight says how much of a population it stands for. The scale is immaterial.</summary>
    Sampling,
}
