using System.CommandLine;
using System.Numerics;

namespace OnlineEm.Cli.Commands;

/// <summary>Makes flags whose values are checked as the command line is parsed.</summary>
internal static class Flags
{
    /// <summary>What the help calls a value that names a file.</summary>
    public const string FileValue = "file";

    /// <summary>A flag whose value is valid if <paramref name="parse"/> gives anything but null.</summary>
    public static Option<T> Parsed<T>(
        string name,
        string valueName,
        string description,
        string expected,
        Func<string, T> parse,
        params string[] aliases
    ) =>
        new(name, aliases)
        {
            Description = description,
            HelpName = valueName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result =>
            {
                T value = parse(result.Tokens[0].Value);
                if (value is null)
                {
                    result.AddError($"{name} takes {expected}, not {Words.Quote(result.Tokens[0].Value)}.");
                }

                return value;
            },
        };

    public static Option<T?> Number<T>(string name, string description, T least, T most, params string[] aliases)
        where T : struct, INumber<T> =>
        Parsed<T?>(
            name,
            "n",
            description,
            $"a number from {least} to {most}",
            text => T.TryParse(text, null, out T value) && value >= least && value <= most ? value : null,
            aliases
        );

    public static Option<T?> Choice<T>(string name, string description, params (string Name, T Value)[] choices)
    {
        string names = string.Join(", ", choices.Select(choice => choice.Name));
        return Parsed<T?>(name, "name", $"{description} One of: {names}.", $"one of {names}", text =>
            Array.Find(choices, choice => choice.Name.Equals(text, StringComparison.OrdinalIgnoreCase)).Value
        );
    }

    public static Option<string?> Text(string name, string valueName, string description, params string[] aliases) =>
        new(name, aliases) { Description = description, HelpName = valueName };

    /// <summary>A flag that may be repeated.</summary>
    public static Option<string[]> Many(string name, string valueName, string description) =>
        new(name) { Description = description, HelpName = valueName };

    public static Option<int?> Seed() =>
        Number("--seed", "The seed of all random choices. The default is 0.", int.MinValue, int.MaxValue);

    public static Option<int?> Threads() => Number("--threads", "The number of threads. The default is all cores.", 1, 1024);

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    /// <summary>Refuses a flag without another that gives it its meaning.</summary>
    public static void Require(Option flag, Option needed) =>
        flag.Validators.Add(result =>
        {
            if (result.GetResult(needed) is null)
            {
                result.AddError($"{flag.Name} does nothing without {needed.Name}. Pass both, or neither.");
            }
        });

    /// <summary>Refuses two flags together.</summary>
    public static void Exclude(Option first, Option second) =>
        first.Validators.Add(result =>
        {
            if (!result.Implicit && result.GetResult(second) is { Implicit: false })
            {
                result.AddError($"{first.Name} and {second.Name} contradict each other. Pass one.");
            }
        });
}
