using OnlineEm.Cli.Commands;
using OnlineEm.Cli.Models;

namespace OnlineEm.Cli;

/// <summary>The tool's wording of the library's templates: flags for options, and the table's names for columns.</summary>
internal static class Terms
{
    private static readonly Dictionary<string, string> Translations = new(
        TrainingFlags.Algorithms.Select(one => KeyValuePair.Create(one.Algorithm.GetType().Name, $"--algorithm {one.Name}"))
    )
    {
        ["MaximumNumberOfPasses"] = "--max-passes",
        ["MemoryBudget"] = "--memory",
        ["CovarianceShape.Diagonal"] = "--covariance diagonal",
        ["Covariance"] = "--covariance",
        ["NumberOfFactors"] = "--factors",
        ["NumberOfClusters"] = "--clusters",
        ["HalfLife"] = "--half-life",
        ["LabelWeight"] = "--label-weight",
        ["InitialMixture"] = "--start",
        ["Fixed"] = "--fix",
        ["DegreesOfFreedom"] = "--prior-rows",
        ["IsRegularized"] = "--regularized",
        ["HasNoiseComponent"] = "--noise",
        ["set WeightKind to Counts"] = "pass --weight-kind counts",
        ["set WeightKind to Sampling"] = "pass --weight-kind sampling",
        ["use NaN"] = "leave the cell empty",
        [" To keep them, use ReplaceMissingValues first."] = "",
        ["For a stream that cannot be replayed, set Algorithm = new SinglePassEm()."] = "Was the file changed meanwhile?",
    };

    // A choice reports a shape, whereas a remedy gives the flag that asks for one.
    private static readonly Dictionary<string, string> Shapes = Enum.GetValues<CovarianceShape>()
        .ToDictionary(shape => $"{nameof(CovarianceShape)}.{shape}", shape => $"'{ShapeNames.Name(shape)}'");

    public static Wording For(IEnumerable<string> columns) =>
        new([.. columns.Select(Words.Name)], Translations.GetValueOrDefault);

    public static string Render(string template, IEnumerable<string> names, params IReadOnlyList<int> columns) =>
        For(names).Render(template, columns);

    public static string Render(Results.Choice choice, IEnumerable<string> names) =>
        new Wording([.. names.Select(Words.Name)], term => Shapes.GetValueOrDefault(term) ?? Translations.GetValueOrDefault(term))
            .Render(choice.Template, choice.Columns);

    /// <summary>Marks the terms in a warning of format 1, which was saved as plain text.</summary>
    public static string TemplateOf(MixtureWarningKind kind, string text)
    {
        string? term = kind switch
        {
            MixtureWarningKind.NotConverged => "MaximumNumberOfPasses",
            MixtureWarningKind.OrderedRows => "MemoryBudget",
            MixtureWarningKind.SkippedRows => " To keep them, use ReplaceMissingValues first.",
            _ => null,
        };
        return term is null || text.Contains('`') ? text : text.Replace(term, $"`{term}`", StringComparison.Ordinal);
    }
}
