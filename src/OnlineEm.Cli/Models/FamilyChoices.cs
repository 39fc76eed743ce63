using OnlineEm.Formats;
using OnlineEm.Rows;

namespace OnlineEm.Cli.Models;

/// <summary>The families that the tool offers, told apart by what they say of themselves.</summary>
internal static class FamilyChoices
{
    /// <summary>A composed family has no parameters of its own, and one name cannot give its parts.</summary>
    public static MixtureFamily[] All { get; } =
        Array.FindAll(
            FamilyRegistry.BuiltIn.Value,
            family => family is not TableFamily && family.Parts.Length == 0 && FamilyDescription.Of(family).Parameters.Length > 0
        );

    public static MixtureFamily Default => All[0];

    /// <summary>The family to suggest for columns of 0 and 1.</summary>
    public static MixtureFamily ForFlags => All.First(family => IsBinary(family.Support));

    /// <summary>The family to suggest for counts.</summary>
    public static MixtureFamily ForCounts => All.First(family => family.Support is { IsWhole: true, Maximum: > 1 });

    public static bool IsBinary(Support support) => support is { IsWhole: true, Maximum: 1 };
}
