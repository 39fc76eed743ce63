namespace OnlineEm.ML;

/// <summary>
/// The task, and the names of the columns that a mixture reads and adds. Null stands for a column that it lacks.
/// </summary>
internal sealed record ColumnNames(
    MixtureTask Task,
    string Features,
    string? Weight,
    string? Label,
    string PredictedLabel,
    string Score,
    string Posteriors,
    string LogDensity,
    string? Predictions,
    string? Imputed,
    string? Deviations
)
{
    public static ColumnNames From(MixtureOptions options, MixtureFamily family, MixtureTask task, string? label)
    {
        if (family is RegressionFamily != (task == MixtureTask.Regression))
        {
            throw new ArgumentException(
                "A mixture of regressions needs a label. Use Regression.Trainers.OnlineRegressionMixture.",
                nameof(family)
            );
        }

        if (options.ImputedColumnName is not null && family is not GaussianFamily)
        {
            throw new ArgumentException(
                $"Only the Gaussian family imputes. Leave {nameof(options.ImputedColumnName)} unset.",
                nameof(options)
            );
        }

        var names = new ColumnNames(
            task,
            Required(options.FeatureColumnName, nameof(options.FeatureColumnName)),
            Optional(options.ExampleWeightColumnName, nameof(options.ExampleWeightColumnName)),
            task == MixtureTask.Regression ? Required(label, "labelColumnName") : null,
            Required(options.PredictedLabelColumnName, nameof(options.PredictedLabelColumnName)),
            Required(options.ScoreColumnName, nameof(options.ScoreColumnName)),
            Required(options.PosteriorsColumnName, nameof(options.PosteriorsColumnName)),
            Required(options.LogDensityColumnName, nameof(options.LogDensityColumnName)),
            task == MixtureTask.Regression
                ? Required(options.PredictionsColumnName, nameof(options.PredictionsColumnName))
                : null,
            Optional(options.ImputedColumnName, nameof(options.ImputedColumnName)),
            task == MixtureTask.AnomalyDetection && family is GaussianFamily
                ? Required(options.DeviationsColumnName, nameof(options.DeviationsColumnName))
                : null
        );
        string?[] outputs =
        [
            names.PredictedLabel,
            names.Score,
            names.Posteriors,
            names.LogDensity,
            names.Predictions,
            names.Imputed,
            names.Deviations,
        ];
        return outputs.OfType<string>().CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw new ArgumentException($"Two output columns are named '{repeated}'. Give each its own name.", nameof(options))
            : names;
    }

    public static ColumnNames Read(BinaryReader reader)
    {
        string Name() => reader.ReadString();
        string? NameOrNull() => reader.ReadString() is { Length: > 0 } name ? name : null;
        return new ColumnNames(
            Guard.Defined((MixtureTask)reader.ReadInt32(), nameof(Task)),
            Name(),
            NameOrNull(),
            NameOrNull(),
            Name(),
            Name(),
            Name(),
            Name(),
            NameOrNull(),
            NameOrNull(),
            NameOrNull()
        );
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write((int)Task);
        foreach (
            string? name in (string?[])
                [Features, Weight, Label, PredictedLabel, Score, Posteriors, LogDensity, Predictions, Imputed, Deviations]
        )
        {
            writer.Write(name ?? "");
        }
    }

    /// <summary>How many of a mixture's columns are features. A label is the last.</summary>
    public int FeatureCount(Mixture mixture) => mixture.Dimension - (Label is null ? 0 : 1);

    /// <summary>What messages call each cell of a row: its slot name, the name of a column that is one number, or the label's.</summary>
    public string[] OfCells(string[] slotNames, int features)
    {
        string[] own = slotNames.Length == 0 && features == 1 ? [Features] : slotNames;
        return Label is null || features == 0 ? own : [.. own, .. Enumerable.Repeat("", Math.Max(0, features - own.Length)), Label];
    }

    private static string Required(string? name, string option) =>
        string.IsNullOrEmpty(name) ? throw new ArgumentException($"{option} is empty. Give the name of a column.", option) : name;

    private static string? Optional(string? name, string option) => name is null ? null : Required(name, option);
}
