namespace OnlineEm;

/// <summary>Which covariances the clusters may have: the 14 models of Celeux and Govaert (1995).</summary>
/// <remarks>
/// Each begins with its code in R's mclust. The letters say whether the clusters' volumes, shapes and axes are equal (E) or
/// variable (V). I stands for a round shape, or for axes along the columns.
/// </remarks>
public enum CovarianceShape
{
    /// <summary>VVV. Each cluster has its own matrix: an ellipsoid of any size and direction.</summary>
    Full,

    /// <summary>EEE. All clusters share one matrix.</summary>
    Tied,

    /// <summary>VVI. Each cluster has its own variance for each column, and no correlations. It suits wide data.</summary>
    Diagonal,

    /// <summary>VII. Each cluster has one variance for all columns, which should therefore share a unit.</summary>
    Spherical,

    /// <summary>EII. One variance serves all clusters and columns, as in k-means. The columns should share a unit.</summary>
    EqualSpherical,

    /// <summary>EEI. All clusters share one variance for each column, and have no correlations.</summary>
    TiedDiagonal,

    /// <summary>VEI. Each cluster has a multiple of one diagonal matrix.</summary>
    ProportionalDiagonal,

    /// <summary>EVI. Each cluster has its own diagonal matrix, and all have the same determinant.</summary>
    EqualVolumeDiagonal,

    /// <summary>VEE. Each cluster has a multiple of one matrix: the same correlations, at its own size.</summary>
    Proportional,

    /// <summary>EVE. The matrices share their eigenvectors and determinant. The columns' units matter.</summary>
    EqualVolumeCommonAxes,

    /// <summary>VVE. The matrices share their eigenvectors (common principal components). The columns' units matter.</summary>
    CommonAxes,

    /// <summary>EEV. The matrices share their eigenvalues: one ellipsoid, turned any way. The columns' units matter.</summary>
    EqualVolumeAndShape,

    /// <summary>VEV. The matrices share their eigenvalues up to a factor, but not their axes. The columns' units matter.</summary>
    EqualShape,

    /// <summary>EVV. Each cluster has its own matrix, and all have the same determinant.</summary>
    EqualVolume,
}
