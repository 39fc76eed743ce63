using System.CommandLine;
using OnlineEm.Algorithms;
using OnlineEm.Cli.Models;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags that choose a family and how it is fitted.</summary>
internal sealed class TrainingFlags
{
    private const int UsualBound = 10;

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
    private readonly StartFlags _start = new();

    public Option[] All =>
        [_search.Clusters, _family, _covariance, .. _settings.All, _algorithm, .. _start.All, .. _search.Resources];

    public (MixtureFamily Family, MixtureOptions Options, ModelFile? Start) Read(ParseResult given, bool hasClasses)
    {
        MixtureOptions options = _search.Read(given);
        ModelFile? start = _start.Apply(given, options);
        MixtureFamily family = _settings.Apply(given, given.GetValue(_family) ?? start?.Mixture.Family ?? FamilyChoices.Default);
        CovarianceShape[] shapes = given.GetValue(_covariance) ?? [];
        if (shapes.Length > 0)
        {
            family = family.WithShape(shapes[0])
                ?? throw InputException.Usage($"The {family.Id} family has no covariance. Leave out --covariance.");
        }

        // The classes or a starting model give the number of clusters, and a variational fit needs only an upper bound.
        (int, int)? usual = hasClasses || start is not null ? null : family.IsVariational ? (UsualBound, UsualBound) : (1, 8);
        if ((given.GetValue(_search.Clusters) ?? usual) is var (fewest, most))
        {
            options.NumberOfClusters = fewest;
            options.Selection = most > fewest || shapes.Length > 1
                ? new(fewest, most) { Covariances = shapes, WidensRange = given.GetValue(_search.Clusters) is null }
                : null;
        }
        else if (shapes.Length > 1)
        {
            throw InputException.Usage("With --classes or --start the shape is not chosen. Give --covariance one shape.");
        }

        options.Algorithm = given.GetValue(_algorithm) is { } named and not DefaultEm ? named : null;
        return options is { Algorithm: SinglePassEm, Selection: not null }
            ? throw InputException.Usage(
                "A single pass cannot choose among models. Give --clusters one number, and --covariance one shape."
            )
            : (family, options, start);
    }
}
