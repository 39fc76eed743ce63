using OnlineEm.Persistence;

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
    /// <summary>A table's columns, of any kind. <see cref="Features"/> is the first. Other mixtures have none.</summary>
    public string[] Inputs { get; init; } = [];

    /// <summary>Until a table is fitted, the models that the options give to its columns and slots.</summary>
    public IReadOnlyDictionary<string, ColumnModel> Models { get; init; } = new Dictionary<string, ColumnModel>();

    public string? NoiseProbability { get; init; }

    /// <summary>The column that names the rows' classes.</summary>
    public string? Classes { get; init; }

    /// <summary>For a fitted discriminant, the values of the predicted key.</summary>
    public ClassKeys? Keys { get; init; }

    public bool IsDiscriminant => Task == MixtureTask.MulticlassClassification;

    public bool IsTable => Inputs.Length > 0;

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

        string[] inputs = InputsOf(options, family);
        var names = new ColumnNames(
            task,
            inputs.FirstOrDefault() ?? Required(options.FeatureColumnName, nameof(options.FeatureColumnName)),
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
        )
        {
            Inputs = inputs,
            Classes = Optional(options.ClassColumnName, nameof(options.ClassColumnName))
                ?? (task == MixtureTask.MulticlassClassification ? Required(label, "labelColumnName") : null),
            Models = options.ColumnModels.ToDictionary(one => one.Key, one => Guard.Defined(one.Value, one.Key)),

            // A table mixture has the column even if its search finds no outliers, since later steps are checked before the fit.
            NoiseProbability = family.HasNoise || (family is TableFamily && task != MixtureTask.MulticlassClassification)
                ? Required(options.NoiseProbabilityColumnName, nameof(options.NoiseProbabilityColumnName))
                : null,
        };
        if (names.Classes is not null && (names.Classes == names.Features || inputs.Contains(names.Classes)))
        {
            throw new ArgumentException(
                $"The label column '{names.Classes}' is also an input. Leave it out of those.", nameof(options));
        }

        string?[] outputs =
        [
            names.PredictedLabel,
            names.Score,
            names.Posteriors,
            names.LogDensity,
            names.Predictions,
            names.Imputed,
            names.Deviations,
            names.NoiseProbability,
        ];
        return outputs.OfType<string>().CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw new ArgumentException($"Two output columns are named '{repeated}'. Give each its own name.", nameof(options))
            : names;
    }

    /// <summary>Reads names that are the last of the reader's data.</summary>
    public static ColumnNames Read(BinaryReader reader)
    {
        bool HasMore() => reader.BaseStream.Position < reader.BaseStream.Length;
        ColumnNames names = ReadFormat1(reader);
        names = !HasMore() ? names : names with
        {
            NoiseProbability = reader.ReadString() is { Length: > 0 } name ? name : null,
            Inputs = reader.ReadList(reader.ReadString),
            Models = reader.ReadList(() => (reader.ReadString(), (ColumnModel)reader.ReadInt32())).ToDictionary(),
        };
        return !HasMore() ? names : names with
        {
            Classes = reader.ReadString(),
            Keys = names.IsDiscriminant ? ClassKeys.Read(reader) : null,
        };
    }

    public static ColumnNames ReadFormat1(BinaryReader reader)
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

        // Names that format 1 could hold keep their bytes, by which a distributed job knows its checkpoint.
        if (IsTable || NoiseProbability is not null || Classes is not null)
        {
            writer.Write(NoiseProbability ?? "");
            writer.WriteList(Inputs, writer.Write);
            writer.WriteList([.. Models.OrderBy(one => one.Key, StringComparer.Ordinal)], one =>
            {
                writer.Write(one.Key);
                writer.Write((int)one.Value);
            });
        }

        if (Classes is not null)
        {
            writer.Write(Classes);
            Keys?.Write(writer);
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

    private static string[] InputsOf(MixtureOptions options, MixtureFamily family)
    {
        const string Option = nameof(options.InputColumnNames);
        bool takesAnyKind = family is TableFamily or CategoricalFamily;
        string? problem = options.InputColumnNames switch
        {
            _ when options.ColumnModels.Count > 0 && family is not TableFamily =>
                $"Only a table mixture has {nameof(options.ColumnModels)}. Use OnlineTableMixture, or leave them empty.",
            null => null,
            _ when !takesAnyKind =>
                $"The {family.Id} family reads one column. Join yours with Concatenate, and leave {Option} unset.",
            [] => $"{Option} is empty. Name the columns to learn from.",
            var all when all.CountBy(name => Required(name, Option)).FirstOrDefault(one => one.Value > 1).Key is { } repeated =>
                $"{Option} has '{repeated}' twice, so it would count twice. Name it once.",
            _ => null,
        };
        return problem is not null ? throw new ArgumentException(problem, nameof(options))
            : takesAnyKind
                ? [.. options.InputColumnNames ?? [Required(options.FeatureColumnName, nameof(options.FeatureColumnName))]]
            : [];
    }

    private static string Required(string? name, string option) =>
        string.IsNullOrEmpty(name) ? throw new ArgumentException($"{option} is empty. Give the name of a column.", option) : name;

    private static string? Optional(string? name, string option) => name is null ? null : Required(name, option);
}
