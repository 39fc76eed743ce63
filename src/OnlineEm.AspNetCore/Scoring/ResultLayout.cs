using Microsoft.ML;
using Microsoft.ML.Data;
using OnlineEm.ML;

namespace OnlineEm.AspNetCore.Scoring;

/// <summary>A key of a row's result, and the column that it shows.</summary>
internal sealed record ResultField(string Key, StageColumn Source);

/// <summary>
/// Which of a pipeline's columns a row's result has, beside the cluster and the class that its posteriors give.
/// </summary>
internal sealed class ResultLayout
{
    public ResultLayout(Stages stages, MixtureTransformer step)
    {
        ColumnNames names = step.Names;
        ResultField[] Fields(params (string Key, string? Column)[] fields) =>
        [
            .. from one in fields
               let source = stages.After(step, one.Column)
               where source is not null
               select new ResultField(one.Key, source.Value),
        ];
        bool isDetector = names.Task == MixtureTask.AnomalyDetection, isRegression = names.Task == MixtureTask.Regression;

        // A regression whose label is not among the inputs has no posteriors.
        bool hasPosteriors = !isRegression || stages.After(step, names.Label) is not null;
        Posteriors = hasPosteriors ? stages.After(step, names.Posteriors) : null;
        LogDensity = hasPosteriors ? stages.After(step, names.LogDensity) : null;
        PredictedLabel = hasPosteriors ? stages.After(step, names.PredictedLabel) : null;
        Prediction = isRegression ? stages.After(step, names.Score) : null;
        Further = Fields(
            ("isAnomaly", isDetector ? names.PredictedLabel : null),
            ("deviations", names.Deviations),
            ("noiseProbability", names.NoiseProbability),
            ("prediction", isRegression ? names.Score : null),
            ("predictions", names.Predictions),
            ("imputed", names.Imputed));
        Later = [.. AddedAfter(stages, Array.IndexOf(stages.Steps, step) + 1)];
        Classes = [.. names.Keys?.Names ?? step.Mixture.ClassNames];
        Threshold = isDetector ? null : step.Mixture.AnomalyThreshold;
    }

    public StageColumn? Posteriors { get; }

    public StageColumn? LogDensity { get; }

    public StageColumn? PredictedLabel { get; }

    /// <summary>A regression's response.</summary>
    public StageColumn? Prediction { get; }

    /// <summary>The mixture's other columns.</summary>
    public ResultField[] Further { get; }

    /// <summary>What the steps after the mixture add, by the columns' own names.</summary>
    public ResultField[] Later { get; }

    /// <summary>The class of each slot of the posteriors, or null for one that has none.</summary>
    public string?[] Classes { get; }

    /// <summary>The anomaly threshold of a mixture that has one but, being no detector, no column for it.</summary>
    public double? Threshold { get; }

    public StageColumn[] All =>
    [
        .. new[] { Posteriors, LogDensity, PredictedLabel }.OfType<StageColumn>(),
        .. Further.Concat(Later).Select(one => one.Source),
    ];

    // A vector on the way to a later predictor, such as its joined features, may be huge, so only the last step's count.
    private static IEnumerable<ResultField> AddedAfter(Stages stages, int mixtureStage)
    {
        int last = stages.Steps.Length;
        int Uses(int stage, string name) => stages.Schemas[stage].Count(one => one.Name == name);

        // A step that reuses a name hides the earlier column, but keeps it.
        bool IsNewSince(int stage, DataViewSchema.Column column) =>
            !column.Type.Equals(stages.Schemas[stage].GetColumnOrNull(column.Name)?.Type)
            || Uses(last, column.Name) > Uses(stage, column.Name);
        return
            from column in stages.Schemas[last]
            where !column.IsHidden && IsNewSince(mixtureStage, column)
            where column.Type is PrimitiveDataViewType
                || (column.Type is VectorDataViewType && (column.Name == "Score" || IsNewSince(last - 1, column)))
            select new ResultField(column.Name, new(last, column));
    }
}
