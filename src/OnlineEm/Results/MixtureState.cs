using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>All that a fitted mixture holds and saves. Nothing changes it once it is made.</summary>
/// <param name="Model">The parameters.</param>
/// <param name="History">The statistics of every row learned so far, from which an update goes on.</param>
/// <param name="Steps">The number of M-steps taken so far.</param>
/// <param name="Report">How the last fit or update went.</param>
internal sealed record MixtureState(MixtureModel Model, Statistics History, long Steps, TrainingReport Report)
{
    /// <summary>The observed information of all the rows learned, for a family that gives standard errors.</summary>
    public Information Information { get; init; } = Information.None;

    /// <summary>Where the mini-batch or row-by-row run that fitted the model stopped, if one did.</summary>
    public RecursionState? Recursion { get; init; }

    /// <summary>The name of each column, or none.</summary>
    public string[] FeatureNames { get; init; } = [];

    /// <summary>What messages call each column. Unlike the features, these include a label, and a column that is one number.</summary>
    public string[] ColumnNames { get => field ?? FeatureNames; init; }

    /// <summary>The table of the selection that chose the model, or none.</summary>
    public SelectionCandidate[] Candidates { get; init; } = [];

    /// <summary>The anomaly scores of recent rows, if the model has a threshold.</summary>
    public ScoreSketch? Scores { get; init; }

    /// <summary>The state of a model that was given its parameters and has learned nothing.</summary>
    public static MixtureState Unfitted(MixtureModel model) =>
        new(model, model.NewStatistics(), 0, new TrainingReport { NumberOfParameters = model.FreeParameters });

    /// <summary>Checks further rows to be learned.</summary>
    public RowChecker NewChecker() => new(Model.Family.Id, Model.Support, Model.Width) { Names = ColumnNames };
}
