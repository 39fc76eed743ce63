namespace OnlineEm.Initialization;

/// <summary>The ways of dividing rows that starts are made from. None depends on the columns' units.</summary>
internal enum StartKind
{
    /// <summary>k-means on standardised columns, with outliers left out.</summary>
    KMeans,

    /// <summary>k-means on whitened columns, which separates long thin groups.</summary>
    WhitenedKMeans,

    /// <summary>
    /// k-means repeated with more weight on the columns that separated its first clusters. Standardising shrinks exactly those
    /// columns, most of all after PCA, where one principal component may separate all the groups.
    /// </summary>
    RescaledKMeans,

    /// <summary>k-means on every row, which finds a small group far from the rest.</summary>
    UntrimmedKMeans,

    /// <summary>A uniform partition, from which EM finds groups that share a centre.</summary>
    RandomPartition,

    /// <summary>The nearest of K rows drawn at random.</summary>
    RandomRows,
}
