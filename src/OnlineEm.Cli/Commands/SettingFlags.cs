using System.CommandLine;
using System.Globalization;
using OnlineEm.Cli.Models;
using OnlineEm.Model;

namespace OnlineEm.Cli.Commands;

/// <summary>A flag for each setting of any family. The covariance takes names, so <see cref="TrainingFlags"/> has it.</summary>
internal sealed class SettingFlags
{
    // The settings that are either off or on, whose flags take no value.
    private static readonly Dictionary<string, string> Switches = new()
    {
        [Setting.Regularized] =
            "Allow for rounded and tied values, and shrink the covariances, so that no cluster becomes a spike.",
        ["noise"] = "Set outliers apart in a noise component.",
        [Setting.Gate] = "Let the clusters' weights depend on the features, so that each line predicts for its own region.",
        [Setting.Variational] =
            "Fit by variational Bayes. Spare clusters empty out, so --clusters, by default 10, is an upper bound.",
        ["finite-weights"] = "With --variational, give the weights a Dirichlet prior in place of a Dirichlet process.",
    };

    private readonly (string Setting, Option<bool> Flag)[] _switches =
    [
        .. Switches.Select(one => (one.Key, Flags.Switch($"--{one.Key}", $"For {Owners(one.Key)}: {one.Value}"))),
    ];
    private readonly (string Setting, Option<double?> Flag)[] _flags =
    [
        .. from family in FamilyChoices.All
        from setting in family.Settings
        where setting.Name != Setting.Covariance && !Switches.ContainsKey(setting.Name)
        group $"For {family.Id}: {setting.Help} The default is {setting.Value}." by setting.Name into helps
        select (helps.Key, Flags.Parsed($"--{helps.Key}", "x", string.Join(" ", helps), "a number", Parse)),
    ];

    public IEnumerable<Option> All => [.. _switches.Select(one => one.Flag), .. _flags.Select(one => one.Flag)];

    /// <summary>The family with the settings that were given.</summary>
    public MixtureFamily Apply(ParseResult given, MixtureFamily family)
    {
        foreach ((string setting, Option<bool> flag) in _switches)
        {
            family = given.GetValue(flag) ? Change(family, setting, 1) : family;
        }

        foreach ((string setting, Option<double?> flag) in _flags)
        {
            family = given.GetValue(flag) is double value ? Change(family, setting, value) : family;
        }

        return family;
    }

    private static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, null, out double value) && double.IsFinite(value) ? value : null;

    private static MixtureFamily Change(MixtureFamily family, string setting, double value)
    {
        try
        {
            MixtureFamily changed = family.With(setting, value) ?? throw Lacking(family, setting);

            // A setting that is an integer drops a fraction without an error.
            double taken = changed.Settings.First(one => one.Name == setting).Value;
            return taken == value
                ? changed
                : !family.IsVariational && VariationalPrior.SettingsOf(null).Any(one => one.Name == setting)
                    ? throw InputException.Usage($"--{setting} does nothing without --variational. Pass both, or neither.")
                : throw InputException.Usage($"--{setting} cannot be {value}. Try a whole number, such as {taken}.");
        }
        catch (ArgumentException error) when (MixtureError.Of(error) is { } refusal)
        {
            // The only term in the error is the setting's property.
            throw InputException.Usage(refusal.Render(new Wording([], _ => $"--{setting}")));
        }
    }

    private static InputException Lacking(MixtureFamily family, string setting) =>
        InputException.Usage(
            $"The {family.Id} family has no such setting. Leave out --{setting}, or pass --family {Owners(setting)}."
        );

    private static string Owners(string setting) =>
        string.Join(" or ", FamilyChoices.All.Where(one => one.Settings.Any(own => own.Name == setting)).Select(one => one.Id));
}
