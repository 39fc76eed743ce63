using System.CommandLine;
using OnlineEm.Cli.Models;
using OnlineEm.ML;

namespace OnlineEm.Cli.Commands;

/// <summary>The flags that begin a fit at a saved model, and hold some of its parameters.</summary>
internal sealed class StartFlags
{
    private readonly Option<string?> _start =
        Flags.Text("--start", Flags.FileValue, "Begin at this model, which gives the family and its settings.");
    private readonly Option<string[]> _fixed = Flags.Many(
        "--fix",
        "list",
        "The starting model's clusters to hold, as in 1,2:mean,2:weight. The parts are distribution, which is the default, "
            + "mean, covariance, weight and all. A larger --clusters then adds new ones."
    );

    public StartFlags() => Flags.Require(_fixed, _start);

    public Option[] All => [_start, _fixed];

    /// <summary>The starting model, if there is one. It is entered in the options.</summary>
    public ModelFile? Apply(ParseResult given, MixtureOptions options)
    {
        if (given.GetValue(_start) is not { } path)
        {
            return null;
        }

        var start = ModelFile.Load(path);
        options.InitialMixture = start.Mixture;
        foreach (string item in (given.GetValue(_fixed) ?? []).SelectMany(list => list.Split(',')))
        {
            string[] words = item.Split(':', 2, StringSplitOptions.TrimEntries);
            string part = words.ElementAtOrDefault(1) ?? nameof(FixedParts.Distribution);
            FixedParts parts =
                Array.Find(Enum.GetValues<FixedParts>(), one => part.Equals($"{one}", StringComparison.OrdinalIgnoreCase));
            if (!int.TryParse(words[0], out int cluster) || cluster < 1 || cluster > start.Mixture.NumberOfClusters || parts == 0)
            {
                throw InputException.Usage(
                    $"--fix takes clusters from 1 to {start.Mixture.NumberOfClusters}, "
                        + $"as in 1 or 1:mean, not {Words.Quote(item)}.");
            }

            options.Fixed[cluster - 1] = parts | (options.Fixed.TryGetValue(cluster - 1, out FixedParts earlier) ? earlier : 0);
        }

        return start;
    }
}
