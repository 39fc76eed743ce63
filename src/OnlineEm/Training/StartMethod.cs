namespace OnlineEm;

/// <summary>How the rows are first divided among the clusters. One M-step then turns the partition into a model.</summary>
public enum StartMethod
{
    /// <summary>Several kinds of start in turn, compared by short runs of EM.</summary>
    Automatic,

    /// <summary>k-means++ and a few k-means iterations, on standardised columns.</summary>
    KMeansPlusPlus,

    /// <summary>Each row goes to a cluster drawn uniformly, as in Nguyen, Forbes and McLachlan.</summary>
    RandomPartition,

    /// <summary>Each row goes to the nearest of K rows drawn uniformly, as in Celeux and Diebolt.</summary>
    RandomRows,
}
