using System.CommandLine;

namespace OnlineEm.Cli.Commands;

/// <summary>
/// Finds a mistyped flag or command before the parser does its work. The parser would take an unknown flag for a file's name,
/// <c>-output</c> for <c>-o utput</c>, and a flag that follows another for that one's value.
/// </summary>
internal sealed class TypoCheck(Command root, Command command)
{
    private const string EndOfFlags = "--";

    private readonly Option[] _flags = [.. command.Options.Union(root.Options.Where(flag => flag.Recursive))];

    /// <summary>What is wrong with the first mistyped word, or null if there is none.</summary>
    public string? FindError(string[] words)
    {
        if (words.Intersect(["--help", "-help", "-h", "-?", "/h", "/?"]).Any())
        {
            return null;
        }

        for (int i = command == root ? 0 : 1; i < words.Length && words[i] != EndOfFlags; i++)
        {
            string word = words[i];
            string? error;
            if (Find(word) is { Arity.MinimumNumberOfValues: > 0 } flag)
            {
                error = ++i < words.Length ? CheckValue(word, flag, words[i]) : null;
            }
            else if (word.Length > 1 && Spelling.Dashes.Contains(word[0]))
            {
                error = CheckFlag(word);
            }
            else
            {
                error = command == root ? CheckCommand(word) : null;
            }

            if (error is not null)
            {
                return error;
            }
        }

        return null;
    }

    private static IEnumerable<string> Names(Option flag) => flag.Aliases.Prepend(flag.Name);

    // A value may be attached, as in --clusters=3 and --clusters:3.
    private static string NameIn(string word) => word.Split('=', ':')[0];

    private Option? Find(string name) => Array.Find(_flags, flag => Names(flag).Contains(name));

    private string? CheckCommand(string word)
    {
        string[] names = [.. root.Subcommands.Select(one => one.Name)];
        return names.Contains(word) ? null
            : Spelling.Nearest(word, names) is { } nearest ? $"There is no command {Words.Quote(word)}. Did you mean {nearest}?"
            : $"There is no command {Words.Quote(word)}. Choose from {Words.List(names)}.";
    }

    // Other values may begin with a dash, as in --seed -5 and --missing --n/a.
    private string? CheckValue(string name, Option flag, string value) =>
        Find(NameIn(value)) is not null || (flag.HelpName == Flags.FileValue && value is ['-', '-', _, ..])
            ? $"{name} needs a value, but {Words.Quote(value)} looks like a flag. Put the value between them, or write "
                + $"{flag.Name}={Words.Name(value)} if that is the value."
            : null;

    private string? CheckFlag(string word)
    {
        string name = NameIn(word);
        if (Find(name) is not null)
        {
            return null;
        }

        if (Find(word[..2]) is { Arity.MinimumNumberOfValues: > 0 } flag)
        {
            string refusal = $"{command.Name} has no flag {Words.Quote(name)}.",
                remedy = $"If {Words.Quote(word.AsSpan(2))} is the value of {word[..2]}, put a space before it.";
            return IsLongNameWithOneDash(name, flag) ? $"{refusal} Did you mean {flag.Name}? {remedy}"
                : flag.HelpName == Flags.FileValue && IsPlainWord(word) ? $"{refusal} {remedy}"
                : null;
        }

        return command != root && File.Exists(word) ? null : $"{command.Name} has no flag {Words.Quote(name)}. {Remedy(word)}";
    }

    // -overwrite and -opt read as flags. An extension, digit, folder, drive or doubled letter (-oout) marks a file's name.
    private static bool IsPlainWord(string word) =>
        word is not [_, _, _, ':', '\\' or '/', ..]
        && char.IsAsciiLetter(word[2])
        && word[2] != word[1]
        && NameIn(word).All(letter => char.IsAsciiLetter(letter) || letter == '-');

    // Tells -output, -ouput and -outfile from a short flag with its value attached, as in -omodel.zip, -oout and -ooutput.
    private static bool IsLongNameWithOneDash(string name, Option flag)
    {
        const int TellingLetters = 3;
        string stem = Spelling.Bare(name).Split('.')[0],
            meant = Spelling.Bare(flag.Name);
        if (stem.Length < TellingLetters || stem[1..] == meant)
        {
            return false;
        }

        // With an extension the word may well be a file's name, so it must be closer to the flag's.
        return Spelling.Distance(stem, meant) <= 1
            || meant.StartsWith(name.Contains('.') ? stem : stem[..TellingLetters], StringComparison.Ordinal);
    }

    private string Remedy(string word)
    {
        string name = NameIn(word);
        string[] owners =
        [
            .. root.Subcommands.Where(one => one.Options.SelectMany(Names).Contains(name)).Select(one => one.Name),
        ];
        string? nearest = Spelling.Nearest(name, _flags.SelectMany(Names).Where(one => one.StartsWith('-')));
        string belongs = $"It belongs to {string.Join(" and ", owners)}";
        return command == root && owners.Length > 0 ? $"{belongs}: put it after the command."
            : nearest is not null ? $"Did you mean {nearest}?"
            : owners.Length > 0 ? $"{belongs}."
            : command == root ? "Begin with a command, such as fit."
            : $"If it is a file's name, write ./{Words.Name(word)}.";
    }
}
