using OnlineEm.Model;
using OnlineEm.Rows;

namespace OnlineEm.Results;

/// <summary>All that a fitted mixture holds and saves. Nothing changes it once it is made.</summary>
/// <remarks><c>History</c> has the sufficient statistics of all rows learned, and <c>Steps</c> counts all M-steps.</remarks>
internal sealed record MixtureState(MixtureModel Model, Statistics History, long Steps, TrainingReport Report)
{
    /// <summary>The observed information of all the rows learned, for a family that gives standard errors.</summary>
    public Information Information { get; init; } = Information.None;

    /// <summary>Where the mini-batch or row-by-row run that fitted the model stopped, if one did.</summary>
    public RecursionState? Recursion { get; init; }

    /// <summary>The name of each column, or none.</summary>
    public string[] FeatureNames { get; init; } = [];

    /// <summary>The column names in messages. Unlike the feature names, they cover a label and a scalar column.</summary>
    public string[] ColumnNames { get => field ?? FeatureNames; init; }

    /// <summary>Each component's cluster, or nothing if each component is a cluster.</summary>
    public int[] Groups { get; init; } = [];

    /// <summary>The name of each class, by its number less 1, or nothing if no rows were labelled.</summary>
    public string[] Classes { get; init; } = [];

    /// <summary>What the weight of a labelled row is multiplied by.</summary>
    public double LabelWeight { get; init; } = 1;

    public Replicates Replicates { get; init; } = Replicates.None;

    /// <summary>What a search chose, and why.</summary>
    public Choice[] Choices { get; init; } = [];

    /// <summary>The text that each categorical value stands for, where there is one.</summary>
    public IReadOnlyDictionary<double, string> LevelTexts { get; init; } = new Dictionary<double, string>();

    /// <summary>The table of the selection that chose the model, or none.</summary>
    public SelectionCandidate[] Candidates { get; init; } = [];

    /// <summary>The anomaly scores of recent rows, if the model has a threshold.</summary>
    public ScoreSketch? Scores { get; init; }

    /// <summary>The state of a model that was given its parameters and has learned nothing.</summary>
    public static MixtureState Unfitted(MixtureModel model) =>
        new(model, model.NewStatistics(), 0, new TrainingReport { NumberOfParameters = model.FreeParameters });

    /// <summary>The state of a bootstrap replicate. It has nothing that training need not keep up.</summary>
    public MixtureState OfReplicate((MixtureModel Model, Statistics History) fit) => this with
    {
        Model = fit.Model,
        History = fit.History,
        Replicates = Replicates.None,
        Information = Information.None,
        Scores = null,
    };

    /// <summary>Checks further rows to be learned.</summary>
    public RowChecker NewChecker() => new(Model.Family.Id, Model.Support, Model.Width) { Names = ColumnNames };
}
