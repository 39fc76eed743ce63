namespace OnlineEm.ML;

/// <summary>The names of the columns that a mixture reads and adds.</summary>
internal sealed record ColumnNames(string Features, string? Weight, string PredictedLabel, string Score, string Posteriors, string LogDensity)
{
    public static ColumnNames From(MixtureOptions options)
    {
        var names = new ColumnNames(
            Required(options.FeatureColumnName, nameof(options.FeatureColumnName)),
            Optional(options.ExampleWeightColumnName, nameof(options.ExampleWeightColumnName)),
            Required(options.PredictedLabelColumnName, nameof(options.PredictedLabelColumnName)),
            Required(options.ScoreColumnName, nameof(options.ScoreColumnName)),
            Required(options.PosteriorsColumnName, nameof(options.PosteriorsColumnName)),
            Required(options.LogDensityColumnName, nameof(options.LogDensityColumnName)));
        string[] outputs = [names.PredictedLabel, names.Score, names.Posteriors, names.LogDensity];
        return outputs.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw new ArgumentException($"Two output columns are named '{repeated}'. Give each its own name.", nameof(options))
            : names;
    }

    private static string Required(string? name, string option) =>
        string.IsNullOrEmpty(name) ? throw new ArgumentException($"{option} is empty. Give the name of a column.", option) : name;

    private static string? Optional(string? name, string option) => name is null ? null : Required(name, option);
}
