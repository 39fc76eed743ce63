namespace OnlineEm;

/// <summary>The parameters of a cluster that training and updates leave as they are.</summary>
[Flags]
public enum FixedParts
{
    /// <summary>Everything is learned.</summary>
    None = 0,

    /// <summary>The mean of a Gaussian cluster.</summary>
    Mean = 1,

    /// <summary>The covariance of a Gaussian cluster.</summary>
    Covariance = 2,

    /// <summary>Every parameter but the weight, in any family.</summary>
    Distribution = Mean | Covariance,

    /// <summary>The cluster's share of the rows.</summary>
    Weight = 4,

    /// <summary>The distribution and the weight.</summary>
    All = Distribution | Weight,
}
