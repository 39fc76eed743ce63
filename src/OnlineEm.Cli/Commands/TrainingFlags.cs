using System.CommandLine;
using OnlineEm.Algorithms;
using OnlineEm.Cli.Models;
using OnlineEm.ML;
using OnlineEm.Training;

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
        ("sem", new StochasticEm()),
        ("saem", new SimulatedAnnealingEm()),
        ("titterington", new TitteringtonRecursion()),
        ("bayesian-online", new BayesianOnlineEm()),
        ("forgetting", new ForgettingEm()),
    ];

    private readonly Option<(int First, int Last)?> _clusters = Flags.Parsed(
        "--clusters",
        "n|n-m",
        "The number of clusters, or a range to choose from. The default is 1-8.",
        "a number up to 65536, or a range of up to 1000 such as 2-12",
        text =>
            Words.ParseRange(text) is var (first, last) && last <= FitOptions.MostClusters && last - first < 1000
                ? (first, last)
                : default((int, int)?),
        "-k"
    );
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
    private readonly Option<int?> _seed = Flags.Seed(),
        _threads = Flags.Threads();
    private readonly Option<int?> _passes = Flags.Number("--max-passes", "The most passes over the rows.", 1, int.MaxValue);
    private readonly Option<int?> _memory = Flags.Number(
        "--memory",
        "The MiB of rows to keep. Larger tables are read again for each pass. The default is 64.",
        1,
        1 << 20
    );

    public Option[] All => [_clusters, _family, _covariance, .. _settings.All, _algorithm, _seed, _passes, _threads, _memory];

    public (MixtureFamily Family, MixtureOptions Options) Read(ParseResult given)
    {
        MixtureFamily family = _settings.Apply(given, given.GetValue(_family) ?? FamilyChoices.Default);
        CovarianceShape[] shapes = given.GetValue(_covariance) ?? [];
        if (shapes.Length > 0)
        {
            family = family.WithShape(shapes[0])
                ?? throw InputException.Usage($"The {family.Id} family has no covariance. Leave out --covariance.");
        }

        (int fewest, int most) = given.GetValue(_clusters) ?? (1, 8);
        var options = new MixtureOptions
        {
            NumberOfClusters = fewest,
            Selection = most > fewest || shapes.Length > 1 ? new ModelSelection(fewest, most) { Covariances = shapes } : null,
            Algorithm = given.GetValue(_algorithm) is { } named and not DefaultEm ? named : null,
            Seed = given.GetValue(_seed) ?? 0,
            NumberOfThreads = given.GetValue(_threads),
            MaximumNumberOfPasses = given.GetValue(_passes),
            MemoryBudget = ((long?)given.GetValue(_memory) << 20) ?? FitOptions.DefaultMemoryBudget,
        };
        return options is { Algorithm: SinglePassEm, Selection: not null }
            ? throw InputException.Usage(
                "A single pass cannot choose among models. Give --clusters one number, and --covariance one shape."
            )
            : (family, options);
    }
}
