namespace OnlineEm;

/// <summary>What a <see cref="TrainingProgress"/> reports: the end of a pass, or the work that a long fit is busy with.</summary>
public enum TrainingStage
{
    /// <summary>A pass over the rows has just ended. Every other stage marks an interim report.</summary>
    EndOfPass,

    /// <summary>The rows are being read for the first time.</summary>
    Reading,

    /// <summary>Starts are being compared and improved, on a sample of the rows.</summary>
    Searching,

    /// <summary>Models are being compared, to choose the number of clusters, their shape or a table's families.</summary>
    Selecting,

    /// <summary>Passes over all the rows are under way.</summary>
    Fitting,
}
