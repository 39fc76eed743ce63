using System.CommandLine;
using OnlineEm.Algorithms;
using OnlineEm.Cli.Models;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags that choose a family and how it is fitted.</summary>
internal sealed class TrainingFlags
{
    public static readonly (string Name, EmAlgorithm Algorithm)[] Algorithms =
    [
        ("default", DefaultEm.Instance),
        ("single-pass", new SinglePassEm()),
        ("batch", new BatchEm()),
        ("mini-batch", new MiniBatchEm()),
        ("row-by-row", new RowByRowEm()),
        ("incremental", new IncrementalEm()),
        ("truncated", new TruncatedEm()),
        ("sem", new StochasticEm()),
        ("saem", new SimulatedAnnealingEm()),
        ("titterington", new TitteringtonRecursion()),
        ("bayesian-online", new BayesianOnlineEm()),
        ("forgetting", new ForgettingEm()),
    ];

    private readonly SearchFlags _search = new("The default is 1-8, and more if 8 is best.");
    private readonly Option<MixtureFamily?> _family = Flags.Choice(
        "--family",
        $"The kind of cluster. The default is {FamilyChoices.Default.Id}.",
        [.. FamilyChoices.All.Select(family => (family.Id, family))]
    );
    private readonly Option<CovarianceShape[]?> _covariance = Flags.Choice<CovarianceShape[]>(
        "--covariance",
        "The clusters' shape. The default is full, auto chooses among the first four, and all among the 14. "
            + "The capitals are mclust's codes.",
        ShapeNames.Choices
    );
    private readonly SettingFlags _settings = new();
    private readonly Option<EmAlgorithm?> _algorithm = Flags.Choice<EmAlgorithm>("--algorithm", "How to fit.", Algorithms);

    public Option[] All => [_search.Clusters, _family, _covariance, .. _settings.All, _algorithm, .. _search.Resources];

    public (MixtureFamily Family, MixtureOptions Options) Read(ParseResult given)
    {
        MixtureFamily family = _settings.Apply(given, given.GetValue(_family) ?? FamilyChoices.Default);
        CovarianceShape[] shapes = given.GetValue(_covariance) ?? [];
        if (shapes.Length > 0)
        {
            family = family.WithShape(shapes[0])
                ?? throw InputException.Usage($"The {family.Id} family has no covariance. Leave out --covariance.");
        }

        (int fewest, int most) = given.GetValue(_search.Clusters) ?? (1, 8);
        MixtureOptions options = _search.Read(given);
        options.NumberOfClusters = fewest;
        options.Selection = most > fewest || shapes.Length > 1
            ? new ModelSelection(fewest, most) { Covariances = shapes, WidensRange = given.GetValue(_search.Clusters) is null }
            : null;
        options.Algorithm = given.GetValue(_algorithm) is { } named and not DefaultEm ? named : null;
        return options is { Algorithm: SinglePassEm, Selection: not null }
            ? throw InputException.Usage(
                "A single pass cannot choose among models. Give --clusters one number, and --covariance one shape."
            )
            : (family, options);
    }
}
