using System.CommandLine;
using OnlineEm.ML;
using OnlineEm.Training;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags of training that <c>cluster</c> and <c>fit</c> share.</summary>
/// <param name="defaultClusters">What the help says of the number of clusters when none is given.</param>
internal sealed class SearchFlags(string defaultClusters)
{
    private readonly Option<int?> _seed = Flags.Seed(),
        _threads = Flags.Threads();
    private readonly Option<int?> _passes = Flags.Number("--max-passes", "The most passes over the rows.", 1, int.MaxValue);
    private readonly Option<int?> _memory = Flags.Number(
        "--memory",
        "The MiB of rows to keep. Larger tables are read again for each pass. The default is 64.",
        1,
        1 << 20
    );

    private readonly Option<bool> _doubles = new("--double-precision")
    {
        Description =
            "Keep to double precision. Large tables are otherwise fitted in single precision where that is accurate enough.",
    };

    public Option<(int First, int Last)?> Clusters { get; } =
        Flags.Parsed(
            "--clusters",
            "n|n-m",
            $"The number of clusters, or a range to choose from. {defaultClusters}",
            "a number up to 65536, or a range of up to 1000 such as 2-12",
            text =>
                Words.ParseRange(text) is var (first, last) && last <= FitOptions.MostClusters && last - first < 1000
                    ? (first, last)
                    : default((int, int)?),
            "-k"
        );

    /// <summary>All but <see cref="Clusters"/>.</summary>
    public Option[] Resources => [_seed, _passes, _threads, _memory, _doubles];

    /// <summary>The options, with the number of clusters left unset.</summary>
    public MixtureOptions Read(ParseResult given) =>
        new()
        {
            Seed = given.GetValue(_seed) ?? 0,
            NumberOfThreads = given.GetValue(_threads),
            Precision = given.GetValue(_doubles) ? ArithmeticPrecision.Double : ArithmeticPrecision.Automatic,
            MaximumNumberOfPasses = given.GetValue(_passes),
            MemoryBudget = ((long?)given.GetValue(_memory) << 20) ?? FitOptions.DefaultMemoryBudget,
        };
}
