namespace OnlineEm;

/// <summary>Which covariances the clusters may have.</summary>
public enum CovarianceShape
{
    /// <summary>Each cluster has its own matrix: an ellipsoid of any size and direction.</summary>
    Full,

    /// <summary>All clusters share one matrix.</summary>
    Tied,

    /// <summary>Each cluster has its own variance for each column, and no correlations. It suits wide data.</summary>
    Diagonal,

    /// <summary>Each cluster has one variance for all columns, which should therefore share a unit.</summary>
    Spherical,
}
