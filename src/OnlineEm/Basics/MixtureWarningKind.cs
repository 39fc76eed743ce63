namespace OnlineEm;

/// <summary>What a <see cref="MixtureWarning"/> is about.</summary>
public enum MixtureWarningKind
{
    /// <summary>Rows were left out for their missing cells.</summary>
    SkippedRows,

    /// <summary>Columns hold one value throughout.</summary>
    ConstantColumns,

    /// <summary>A cluster has no spread in some direction, and is held at the variance floor.</summary>
    CollapsedCluster,

    /// <summary>A cluster has too few rows to determine its parameters.</summary>
    StarvedCluster,

    /// <summary>A starved or collapsed cluster was started again elsewhere.</summary>
    RepairedCluster,

    /// <summary>The parameters left the bounds of a <see cref="Truncation"/> and were reset.</summary>
    Truncated,

    /// <summary>The log-likelihood was still rising at the last pass.</summary>
    NotConverged,

    /// <summary>A cluster was removed, as the options allowed.</summary>
    RemovedCluster,

    /// <summary>Columns have no value in any row.</summary>
    EmptyColumns,

    /// <summary>A column is a linear function of others.</summary>
    CollinearColumn,

    /// <summary>Values where the density is not defined, such as zeros under the gamma family, were moved inward.</summary>
    BoundaryValues,

    /// <summary>The rows are sorted or drift, and an algorithm that met them in that order followed the last ones.</summary>
    OrderedRows,

    /// <summary>Many of a categorical column's values are too rare, or too new, to be learned from.</summary>
    UnusedLevels,

    /// <summary>Whether the row weights are counts was guessed, and the choice of model may depend on it.</summary>
    GuessedWeights,

    /// <summary>A search found no clear groups, or ended at its limit.</summary>
    UncertainClusters,

    /// <summary>
    /// Tied values or tiny clusters made maximum likelihood unfit to choose the model, so a regularised one was chosen.
    /// </summary>
    RegularizedSelection,
}
